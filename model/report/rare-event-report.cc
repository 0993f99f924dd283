// SPDX-License-Identifier: GPL-2.0-only

#include "rare-event-report.h"

#include "output-file.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

namespace ns3
{

void
RareEventReport::Warn(const RareEventWarning& warning)
{
    if (std::none_of(warnings.begin(), warnings.end(), [&](const RareEventWarning& other) {
            return other.code == warning.code;
        }))
    {
        warnings.push_back(warning);
    }
}

void
RareEventReport::Add(const RareEventEstimate& estimate)
{
    estimates.push_back(estimate);
    if (!estimate.trusted)
    {
        Warn({estimate.reason, estimate.note});
    }
}

void
RareEventReport::WriteJson(std::ostream& out) const
{
    using Json = nlohmann::ordered_json;
    const auto number = [](const std::optional<double>& x) { return x ? Json(*x) : Json(); };
    const auto text = [](const std::string& x) { return x.empty() ? Json() : Json(x); };

    Json json{{"format", 1},
              {"method", method},
              {"cpuSeconds", cpuSeconds},
              {"packets", packets},
              {"confidence", confidence},
              {"seed", seed},
              {"run", run},
              {"version", RARE_EVENT_VERSION},
              {"ns3Version", RARE_EVENT_NS3_VERSION},
              {"summary", summary},
              {"parameters", Json::object()},
              {"estimates", Json::array()},
              {"warnings", Json::array()}};
    for (const Parameter& parameter : parameters)
    {
        std::visit([&](const auto& value) { json["parameters"][parameter.name] = value; },
                   parameter.value);
    }
    for (const RareEventEstimate& estimate : estimates)
    {
        json["estimates"].push_back({{"measure", estimate.measure},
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
                                     {"bootstrap", nullptr}});
        if (const auto& bootstrap = estimate.bootstrap)
        {
            json["estimates"].back()["bootstrap"] = {{"value", bootstrap->value},
                                                     {"variance", bootstrap->variance},
                                                     {"efficiency", bootstrap->efficiency}};
        }
        if (const auto& lre = estimate.lre)
        {
            json["estimates"].back()["lre"] = {{"correlation", lre->correlation},
                                               {"relativeError", lre->relativeError},
                                               {"largeSample", lre->largeSample}};
        }
    }
    for (const RareEventWarning& warning : warnings)
    {
        json["warnings"].push_back({{"code", warning.code}, {"message", warning.message}});
    }
    // A file name need not be UTF-8.
    out << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

void
RareEventReport::WriteJson(const std::string& file) const
{
    std::ostringstream json;
    WriteJson(json);
    rare::WriteFile(file, json.str());
}

} // namespace ns3
