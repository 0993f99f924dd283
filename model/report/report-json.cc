// SPDX-License-Identifier: GPL-2.0-only

// JSON format 1, written and read.

#include "report-json.h"

#include "number-text.h"
#include "output-file.h"

#include "ns3/rare-event-error.h"

#include <sstream>

namespace ns3
{
namespace
{

using rare::Json;

constexpr std::size_t MOST_BYTES = 64 << 20; //!< Of a report that is read

/// The fields of RareEventSums.
const std::array<std::pair<const char*, double RareEventSums::*>, 9> SUMS{
    {{"replications", &RareEventSums::replications},
     {"numerator", &RareEventSums::numerator},
     {"denominator", &RareEventSums::denominator},
     {"numeratorSquares", &RareEventSums::numeratorSquares},
     {"products", &RareEventSums::products},
     {"denominatorSquares", &RareEventSums::denominatorSquares},
     {"tiltedTrials", &RareEventSums::tiltedTrials},
     {"partSquares", &RareEventSums::partSquares},
     {"largestPart", &RareEventSums::largestPart}}};

/// @return an estimate as JSON
Json
JsonOf(const RareEventEstimate& estimate)
{
    const auto number = [](const std::optional<double>& x) { return x ? Json(*x) : Json(); };
    const auto text = [](const std::string& x) { return x.empty() ? Json() : Json(x); };
    Json json{{"measure", estimate.measure},
              {"level", number(estimate.level)},
              {"unit", text(estimate.unit)},
              {"value", number(estimate.value)},
              {"lower", number(estimate.lower)},
              {"upper", number(estimate.upper)},
              {"trusted", estimate.trusted},
              {"estimator", text(estimate.estimator)},
              {"reason", text(estimate.reason)},
              {"note", estimate.note},
              {"subject", text(estimate.subject)},
              {"lre", nullptr},
              {"bootstrap", nullptr},
              {"sums", nullptr}};
    if (const auto& bootstrap = estimate.bootstrap)
    {
        json["bootstrap"] = {{"value", bootstrap->value},
                             {"variance", bootstrap->variance},
                             {"efficiency", bootstrap->efficiency}};
    }
    if (const auto& lre = estimate.lre)
    {
        json["lre"] = {{"correlation", lre->correlation},
                       {"relativeError", lre->relativeError},
                       {"largeSample", lre->largeSample}};
    }
    for (std::size_t i = 0; estimate.sums && i < SUMS.size(); ++i)
    {
        json["sums"][SUMS[i].first] = (*estimate.sums).*SUMS[i].second;
    }
    return json;
}

/// Read a field of an object into a variable, unless it is null or missing.
template <typename Value>
void
Read(const Json& object, const char* name, Value& value)
{
    const auto field = object.find(name);
    if (field == object.end() || field->is_null())
    {
        return;
    }
    const auto refuse = [&] {
        rare::Refuse("its field '", name, "' is ", rare::JsonText(*field).substr(0, 40));
    };
    if (!rare::FitsIn<Value>(*field))
    {
        refuse();
    }
    try
    {
        value = field->get<Value>();
    }
    catch (const Json::exception&)
    {
        refuse();
    }
}

/// @return the estimate that JsonOf() wrote
RareEventEstimate
EstimateOf(const Json& json)
{
    RareEventEstimate estimate;
    for (const auto& [name, text] : {std::pair{"measure", &estimate.measure},
                                     {"unit", &estimate.unit},
                                     {"estimator", &estimate.estimator},
                                     {"reason", &estimate.reason},
                                     {"note", &estimate.note},
                                     {"subject", &estimate.subject}})
    {
        Read(json, name, *text);
    }
    for (const auto& [name, number] : {std::pair{"level", &estimate.level},
                                       {"value", &estimate.value},
                                       {"lower", &estimate.lower},
                                       {"upper", &estimate.upper}})
    {
        if (!json.value(name, Json()).is_null())
        {
            Read(json, name, number->emplace());
        }
    }
    Read(json, "trusted", estimate.trusted);
    if (const Json lre = json.value("lre", Json()); !lre.is_null())
    {
        Read(lre, "correlation", estimate.lre.emplace().correlation);
        Read(lre, "relativeError", estimate.lre->relativeError);
        Read(lre, "largeSample", estimate.lre->largeSample);
    }
    if (const Json bootstrap = json.value("bootstrap", Json()); !bootstrap.is_null())
    {
        Read(bootstrap, "value", estimate.bootstrap.emplace().value);
        Read(bootstrap, "variance", estimate.bootstrap->variance);
        Read(bootstrap, "efficiency", estimate.bootstrap->efficiency);
    }
    if (const Json sums = json.value("sums", Json()); !sums.is_null())
    {
        RareEventSums& read = estimate.sums.emplace();
        for (const auto& [name, field] : SUMS)
        {
            Read(sums, name, read.*field = -1);
            if (read.*field < 0)
            {
                rare::Refuse("its sum '", name, "' is missing or negative");
            }
        }
    }
    return estimate;
}

/// Turn all texts in a value into UTF-8.
void
MakeUtf8(Json& json)
{
    if (json.is_string())
    {
        json = rare::Utf8(json.get<std::string>());
    }
    else if (json.is_structured())
    {
        for (Json& part : json)
        {
            MakeUtf8(part);
        }
    }
}

} // namespace

RareEventReport
rare::ReportFrom(const Json& json)
{
    RareEventReport report;
    Read(json, "method", report.method);
    Read(json, "cpuSeconds", report.cpuSeconds);
    Read(json, "packets", report.packets);
    Read(json, "confidence", report.confidence);
    Read(json, "seed", report.seed);
    Read(json, "run", report.run);
    Read(json, "version", report.version);
    Read(json, "ns3Version", report.ns3Version);
    Read(json, "summary", report.summary);
    Read(json, "model", report.model);
    Read(json, "merged", report.merged);
    if (!(report.confidence > 0 && report.confidence < 1))
    {
        rare::Refuse("its confidence is ", report.confidence);
    }
    for (const auto& [name, value] : json.at("parameters").items())
    {
        auto& parameter = report.parameters.emplace_back(RareEventReport::Parameter{name, NAN});
        if (value.is_string())
        {
            parameter.value = value.get<std::string>();
        }
        else if (!value.is_null())
        {
            parameter.value = value.get<double>();
        }
    }
    for (const Json& estimate : json.at("estimates"))
    {
        report.estimates.push_back(EstimateOf(estimate));
    }
    for (const Json& warning : json.at("warnings"))
    {
        report.warnings.push_back({warning.at("code"), warning.at("message")});
    }
    return report;
}

void
RareEventReport::WriteJson(std::ostream& out) const
{
    Json json{{"format", 1},
              {"method", method},
              {"cpuSeconds", cpuSeconds},
              {"packets", packets},
              {"confidence", confidence},
              {"seed", seed},
              {"run", run},
              {"merged", merged},
              {"version", version.empty() ? RARE_EVENT_VERSION : version},
              {"ns3Version", ns3Version.empty() ? RARE_EVENT_NS3_VERSION : ns3Version},
              {"summary", summary},
              {"parameters", Json::object()},
              {"estimates", Json::array()},
              {"warnings", Json::array()},
              {"model", model}};
    for (const Parameter& parameter : parameters)
    {
        std::visit(
            [&](const auto& value) { json["parameters"][rare::Utf8(parameter.name)] = value; },
            parameter.value);
    }
    for (const RareEventEstimate& estimate : estimates)
    {
        json["estimates"].push_back(JsonOf(estimate));
    }
    for (const RareEventWarning& warning : warnings)
    {
        json["warnings"].push_back({{"code", warning.code}, {"message", warning.message}});
    }
    MakeUtf8(json);
    out << (silent ? "" : rare::JsonText(json, 2) + '\n');
}

void
RareEventReport::WriteJson(const std::string& file) const
{
    if (!silent)
    {
        std::ostringstream json;
        WriteJson(json);
        rare::WriteFile(file, json.str());
    }
}

RareEventReport
RareEventReport::ReadJson(const std::string& file)
{
    std::string flaw = "it lacks the format or the estimates";
    const Json json = rare::ParseJson(rare::ReadText(file, MOST_BYTES), &flaw);
    if (!json.contains("format") || !json.contains("estimates"))
    {
        rare::Refuse("'",
                     file,
                     "' is no report (",
                     rare::Printable(flaw.substr(0, 200)),
                     "); name a file that --json or WriteJson() wrote");
    }
    if (json["format"] != 1)
    {
        rare::Refuse(
            "'",
            file,
            "' has the format ",
            rare::JsonText(json["format"]).substr(0, 40),
            ", and this release reads format 1; use the release that wrote it, or a later one");
    }
    try
    {
        return rare::ReportFrom(json);
    }
    catch (const std::exception& error)
    {
        rare::Refuse("'",
                     file,
                     "' is damaged: ",
                     rare::Printable(error.what()),
                     "; write it again");
    }
}

} // namespace ns3
