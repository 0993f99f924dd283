// SPDX-License-Identifier: GPL-2.0-only

#include "saved-path.h"

#include "ns3/draw-band.h"
#include "ns3/number-text.h"
#include "ns3/rare-event-error.h"
#include "ns3/report-json.h"
#include "ns3/shell-command.h"
#include "ns3/simulator.h"

#include <filesystem>
#include <fstream>
#include <iomanip>

namespace ns3::rare
{
namespace
{

constexpr std::size_t MOST_BYTES = 256 << 20;   //!< Of a file that is read
constexpr const char* KIND = "rare-event path"; //!< Tells such a file from a report
constexpr std::array SET_UPS{"as usual", "restarted", "rebuilt"}; //!< As SavedPath::SetUp
constexpr const char* OWN_FILE = "/proc/self/exe";

/// @return the name of this process's program
std::string
OwnName()
{
    std::error_code error;
    return Utf8(std::filesystem::read_symlink(OWN_FILE, error).filename());
}

/// @return a hash of this process's program
std::string
OwnDigest()
{
    std::ostringstream content;
    content << std::ifstream(OWN_FILE, std::ios::binary).rdbuf();
    return (Digest() << content.str()).Hex();
}

/// @return a program's name without the version and the profile that an ns-3 tree adds to it
std::string
BareName(std::string name)
{
    for (const std::string_view profile :
         {"-debug", "-default", "-optimized", "-release", "-relwithdebinfo"})
    {
        if (name.size() > profile.size() && name.substr(name.size() - profile.size()) == profile)
        {
            name.resize(name.size() - profile.size());
        }
    }
    return name;
}

/// @return an event as JSON
Json
JsonOf(const PathCourse::Mark& mark)
{
    return {{"tick", mark.tick},
            {"node", mark.context == Simulator::NO_CONTEXT ? Json() : Json(mark.context)}};
}

/// @return a setting as JSON
Json
JsonOf(const PathCourse::Setting& setting)
{
    std::string state;
    for (const uint32_t word : setting.state)
    {
        state += Digest{word}.Hex().substr(8);
    }
    Json json{{"tick", setting.tick},
              {"stream", setting.stream},
              {"after", setting.isFirst ? Json() : Json(setting.after)},
              {"state", state}};
    if (setting.discards)
    {
        json["discards"] = true;
    }
    return json;
}

/// Reads the fields of an object, and refuses one that is missing or out of range by its name.
class Fields
{
  public:
    explicit Fields(const Json& object)
        : m_object(object)
    {
    }

    /// @return whether it has a field that is not null
    bool Has(const char* name) const
    {
        return m_object.contains(name) && !m_object[name].is_null();
    }

    /// @return a field of some type
    template <typename Value>
    Value Get(const char* name) const
    {
        if (!Has(name) || !FitsIn<Value>(m_object[name]))
        {
            Fail(name);
        }
        try
        {
            return m_object.at(name).get<Value>();
        }
        catch (const Json::exception&)
        {
            Fail(name);
        }
    }

    /// @return a field that is a whole number, and not negative
    template <typename Integer>
    Integer Whole(const char* name, Integer least = 0) const
    {
        const auto number = Get<Integer>(name);
        if (number < least || static_cast<double>(number) > 0x1p62)
        {
            Fail(name);
        }
        return number;
    }

    /// @return some digits of a field that has so many hexadecimal ones
    uint64_t Hex(const char* name,
                 std::size_t digits = 16,
                 std::size_t first = 0,
                 std::size_t count = 16) const
    {
        const auto text = Get<std::string>(name);
        if (text.size() != digits ||
            text.find_first_not_of("0123456789abcdefABCDEF") != std::string::npos)
        {
            Fail(name);
        }
        return std::stoull(text.substr(first, count), nullptr, 16);
    }

    /// @return a field that is an object
    Fields Part(const char* name) const
    {
        if (!Has(name) || !m_object[name].is_object())
        {
            Fail(name);
        }
        return Fields(m_object[name]);
    }

    /// @return the objects in a field
    std::vector<Fields> List(const char* name) const
    {
        if (!Has(name) || !m_object[name].is_array())
        {
            Fail(name);
        }
        std::vector<Fields> items;
        for (const Json& item : m_object[name])
        {
            items.emplace_back(item);
        }
        return items;
    }

    /// Refuse a field.
    [[noreturn]] void Fail(const char* name) const
    {
        Refuse("its field '",
               name,
               "' is ",
               Has(name) ? JsonText(m_object[name]).substr(0, 60) : "missing");
    }

  private:
    const Json& m_object; //!< That one
};

/// @return the event that JsonOf() wrote
PathCourse::Mark
MarkOf(const Fields& fields)
{
    return {fields.Whole<int64_t>("tick"),
            fields.Has("node") ? fields.Whole<uint32_t>("node") : Simulator::NO_CONTEXT};
}

/// @return the setting that JsonOf() wrote
PathCourse::Setting
SettingOf(const Fields& fields)
{
    PathCourse::Setting setting{fields.Whole<int64_t>("tick"),
                                fields.Whole<uint32_t>("stream"),
                                !fields.Has("after"),
                                fields.Has("after") ? fields.Whole<uint32_t>("after") : 0,
                                fields.Has("discards") && fields.Get<bool>("discards"),
                                {}};
    StreamState& state = setting.state;
    for (std::size_t i = 0; i < state.size(); ++i)
    {
        state[i] = static_cast<uint32_t>(fields.Hex("state", 8 * state.size(), 8 * i, 8));
    }
    // With a component of zeros, a variable that rejects some draws might never return.
    if (*std::max_element(state.begin(), state.end()) >= Outputs::MODULUS ||
        (state[0] | state[1] | state[2]) == 0 || (state[3] | state[4] | state[5]) == 0)
    {
        fields.Fail("state");
    }
    return setting;
}

/// Read what says which run of which program a path is of.
void
ReadProgram(const Fields& program, SavedPath& path)
{
    path.program = program.Get<std::string>("name");
    path.digest = program.Get<std::string>("digest");
    path.arguments = program.Get<std::vector<std::string>>("arguments");
    path.ns3Version = program.Get<std::string>("ns3Version");
    path.seed = program.Whole<uint32_t>("seed", 1);
    path.run = program.Get<uint64_t>("run");
    path.call = program.Whole<uint32_t>("call", 1);
    path.study = program.Whole<uint32_t>("study");
    const auto setUp = std::find(SET_UPS.begin(), SET_UPS.end(), program.Get<std::string>("setUp"));
    if (setUp == SET_UPS.end())
    {
        program.Fail("setUp");
    }
    path.setUp = static_cast<SavedPath::SetUp>(setUp - SET_UPS.begin());
    path.setUpSeed = path.setUp == SavedPath::AS_USUAL ? 0 : program.Hex("setUpSeed");
    path.course.streams = program.Whole<uint32_t>("streams");
    path.ticksPerSecond = static_cast<double>(program.Whole<int64_t>("ticksPerSecond", 1));
}

/// Read what says how to see a path's event.
void
ReadMeasure(const Fields& measure, SavedPath& path)
{
    path.measure = measure.Get<std::string>("name");
    path.subject = measure.Get<std::string>("subject");
    path.number = measure.Whole<uint32_t>("number");
    path.question = measure.Get<std::map<std::string, std::string>>("flags");
    path.target = {measure.Get<double>("level"),
                   measure.Get<bool>("horizon"),
                   measure.Get<double>("secondsPerByte"),
                   measure.Whole<int64_t>("memory")};
    for (const auto& [name, unit] : {std::pair("bufferPackets", QueueSizeUnit::PACKETS),
                                     std::pair("bufferBytes", QueueSizeUnit::BYTES)})
    {
        if (measure.Has(name))
        {
            path.buffer = QueueSize(unit, measure.Whole<uint32_t>(name, 1));
        }
    }
}

/// @return the path that ToText() wrote
SavedPath
PathOf(const Json& json)
{
    const Fields all(json);
    SavedPath path;
    ReadProgram(all.Part("program"), path);
    ReadMeasure(all.Part("measure"), path);
    const Fields event = all.Part("event");
    PathCourse& course = path.course;
    path.eventName = event.Get<std::string>("name");
    path.cause = event.Has("cause") ? event.Get<std::string>("cause") : "";
    course.event = MarkOf(event);
    course.rank = event.Whole<uint32_t>("rank");
    course.buildUp = event.Whole<int64_t>("buildUpTick");
    course.end = path.target.horizon ? 0 : event.Whole<int64_t>("endTick", course.event.tick);
    for (const Fields& setting : all.List("settings"))
    {
        course.settings.push_back(SettingOf(setting));
    }
    for (const Fields& seeding : all.List("newStreams"))
    {
        course.seedings.push_back({{seeding.Whole<uint32_t>("first"),
                                    seeding.Hex("seed"),
                                    seeding.Whole<uint64_t>("run"),
                                    seeding.Whole<int64_t>("tick")}});
    }
    for (const Fields& timer : all.List("timers"))
    {
        course.retimings.push_back({timer.Whole<int64_t>("from"), timer.Whole<int64_t>("to")});
    }
    for (const Fields& mark : all.List("marks"))
    {
        course.marks.push_back(MarkOf(mark));
    }
    if (path.study > 0)
    {
        path.report = ReportFrom(all.Get<Json>("report"));
    }
    return path;
}

/// @return an object as text, with a line for each field and for each item of a list
std::string
Lines(const Json& json)
{
    std::string text;
    for (const auto& [name, value] : json.items())
    {
        std::string items;
        for (const Json& item : value.is_array() ? value : Json::array())
        {
            items += Text(items.empty() ? "[" : ",", "\n  ", JsonText(item));
        }
        text += Text(text.empty() ? "{" : ",",
                     "\n\"",
                     name,
                     "\": ",
                     items.empty() ? JsonText(value) : items + "]");
    }
    return text + "\n}\n";
}

} // namespace

SavedPath
SavedPath::Read(const std::string& file)
{
    std::string flaw = "it has no field \"kind\" that says so";
    const Json json = ParseJson(ReadText(file, MOST_BYTES), &flaw);
    if (!json.contains("kind") || json["kind"] != KIND || !json.contains("format"))
    {
        Refuse("'",
               file,
               "' is no path (",
               json.contains("estimates") ? "it is a report" : Printable(flaw.substr(0, 200)),
               "); name one of the JSON files that --paths or the attribute Paths wrote");
    }
    if (json["format"] != FORMAT)
    {
        Refuse("'",
               file,
               "' has the format ",
               JsonText(json["format"]).substr(0, 40),
               ", and this release reads paths of format ",
               FORMAT,
               "; use the release that wrote it, or a later one");
    }
    try
    {
        SavedPath path = PathOf(json);
        path.file = file;
        return path;
    }
    catch (const std::exception& error)
    {
        Refuse("'", file, "' is damaged: ", Printable(error.what()), "; save the paths again");
    }
}

void
SavedPath::IdentifyProgram()
{
    program = OwnName();
    digest = OwnDigest();
    const std::vector<std::string> words = TextsIn("/proc/self/cmdline");
    arguments.clear();
    std::transform(words.begin() + (words.empty() ? 0 : 1),
                   words.end(),
                   std::back_inserter(arguments),
                   &Utf8);
    ns3Version = RARE_EVENT_NS3_VERSION;
}

void
SavedPath::RequireOwnProgram() const
{
    if (ns3Version != RARE_EVENT_NS3_VERSION)
    {
        Refuse("the path '",
               file,
               "' was saved with ns-",
               Printable(ns3Version),
               ", and this is ns-",
               RARE_EVENT_NS3_VERSION,
               "; replay it with that version, or save paths with this one");
    }
    // A program may be built again, as with logging or tracing added, or be copied.
    if (BareName(program) != BareName(OwnName()) && digest != OwnDigest())
    {
        Refuse("the path '",
               file,
               "' belongs to the program '",
               Printable(program),
               "', and not to '",
               Printable(OwnName()),
               "'; replay it with that one, or save paths for this one");
    }
}

std::string
SavedPath::ToText() const
{
    const auto text = [](const std::string& own) { return own.empty() ? Json() : Json(Utf8(own)); };
    Json event{{"name", Utf8(eventName)},
               {"seconds", static_cast<double>(course.event.tick) / ticksPerSecond},
               {"cause", text(cause)}};
    event.update(JsonOf(course.event));
    event.update({{"rank", course.rank},
                  {"buildUpTick", course.buildUp},
                  {"endTick", target.horizon ? Json() : Json(course.end)}});
    Json json{{"format", FORMAT},
              {"kind", KIND},
              {"version", RARE_EVENT_VERSION},
              {"event", event},
              {"program",
               {{"name", program},
                {"digest", digest},
                {"arguments", arguments},
                {"ns3Version", ns3Version},
                {"seed", seed},
                {"run", run},
                {"call", call},
                {"study", study},
                {"setUp", SET_UPS[setUp]},
                {"setUpSeed", text(setUp == AS_USUAL ? "" : Digest{setUpSeed}.Hex())},
                {"streams", course.streams},
                {"ticksPerSecond", std::llround(ticksPerSecond)}}},
              {"measure",
               {{"name", Utf8(measure)},
                {"subject", Utf8(subject)},
                {"number", number},
                {"flags", Json::object()},
                {"level", target.level},
                {"horizon", target.horizon},
                {"secondsPerByte", target.secondsPerByte},
                {"memory", target.memory}}}};
    for (const auto& [flag, value] : question)
    {
        json["measure"]["flags"][flag] = Utf8(value);
    }
    if (buffer)
    {
        json["measure"]
            [buffer->GetUnit() == QueueSizeUnit::BYTES ? "bufferBytes" : "bufferPackets"] =
                buffer->GetValue();
    }
    for (const char* list : {"settings", "newStreams", "timers", "marks"})
    {
        json[list] = Json::array();
    }
    for (const PathCourse::Setting& setting : course.settings)
    {
        json["settings"].push_back(JsonOf(setting));
    }
    for (const PathCourse::Seeding& seeding : course.seedings)
    {
        json["newStreams"].push_back({{"tick", seeding.tick},
                                      {"first", seeding.first},
                                      {"seed", Digest{seeding.seed}.Hex()},
                                      {"run", seeding.run}});
    }
    for (const auto& [from, to] : course.retimings)
    {
        json["timers"].push_back({{"from", from}, {"to", to}});
    }
    for (const PathCourse::Mark& mark : course.marks)
    {
        json["marks"].push_back(JsonOf(mark));
    }
    if (report)
    {
        std::ostringstream written;
        report->WriteJson(written);
        json["report"] = ParseJson(written.str());
    }
    return Lines(json);
}

std::string
SavedPath::TimeOf(int64_t tick) const
{
    return Text(std::fixed,
                std::setprecision(static_cast<int>(std::lround(std::log10(ticksPerSecond)))),
                static_cast<long double>(tick) / ticksPerSecond,
                " s");
}

std::string
SavedPath::Announcement() const
{
    return Printable(Text(
        "The event comes at ",
        TimeOf(course.event.tick),
        ": ",
        eventName,
        ".",
        course.buildUp < course.event.tick ? " It builds up from " + TimeOf(course.buildUp) + "."
                                           : "",
        buffer ? " The replay gives the queue that buffer." : "",
        course.retimings.empty()
            ? ""
            : Text(" Exponential timers that were drawn before the run get the path's times: ",
                   course.retimings.size(),
                   "."),
        target.horizon
            ? ""
            : " The simulation has no end, and is stopped at " + TimeOf(course.end) + "."));
}

} // namespace ns3::rare
