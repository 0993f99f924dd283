// SPDX-License-Identifier: GPL-2.0-only

#include "path-saving.h"

#include "path-account.h"
#include "path-sample.h"

#include "ns3/number-text.h"
#include "ns3/program-invocation.h"
#include "ns3/shell-command.h"

#include <filesystem>
#include <set>

namespace ns3::rare
{
namespace
{

constexpr std::size_t FILES = 5; //!< Paths of one measure that are saved, unless it has more causes
constexpr std::size_t MOST_CAUSES = 8; //!< Of one measure, that get an account and a file

/// Paths of one cause: they share any forced draws, the queue that builds up, and the place of a
/// loss.
struct Group
{
    uint32_t cause;                 //!< See PathHaul::Pick
    std::string queue;              //!< See OrdinaryTraffic::MainQueueOf()
    std::string place;              //!< See PathStory
    std::vector<std::size_t> paths; //!< Their indices in the sample, ascending
    double share;                   //!< Of the estimate
};

/// @return the paths of a sample by their causes, the greatest share first
std::vector<Group>
GroupsOf(const PathSample& sample, const OrdinaryTraffic& ordinary)
{
    const auto& causes = sample.picked->pool.causes;
    const QueueList& measured = sample.picked->measure->queues;
    double all = 0;
    for (const auto& [number, cause] : causes)
    {
        all += cause.weight;
    }
    std::vector<Group> groups;
    for (std::size_t i = 0; i < sample.paths.size(); ++i)
    {
        const uint32_t cause = sample.paths[i].picked->pick.cause;
        // After an unlikely draw, the queues may differ from path to path by mere chance.
        StoryList alike;
        for (const PathSample::Path& path : sample.paths)
        {
            if (path.picked->pick.cause == cause)
            {
                alike.push_back(&path.checked.story);
            }
        }
        const std::string queue =
            measured.size() == 1 ? measured[0]->name
            : cause > 0          ? ordinary.MainQueueOf(alike, true)
                                 : ordinary.MainQueueOf({&sample.paths[i].checked.story}, false);
        const std::string& place = sample.paths[i].checked.story.place;
        auto group = std::find_if(groups.begin(), groups.end(), [&](const Group& other) {
            return other.cause == cause && other.queue == queue && other.place == place;
        });
        group = group == groups.end() ? groups.insert(group, {cause, queue, place, {}, 0}) : group;
        group->paths.push_back(i);
        group->share +=
            causes.at(cause).weight / all * sample.paths[i].checked.story.weight / WeightOf(alike);
    }
    std::stable_sort(groups.begin(), groups.end(), [](const Group& a, const Group& b) {
        return a.share > b.share;
    });
    groups.resize(std::min(groups.size(), MOST_CAUSES));
    return groups;
}

/// @return the indices of the paths to save, ascending: the first of each group, and the first of
/// all
std::vector<std::size_t>
ToSave(const PathSample& sample, const std::vector<Group>& groups)
{
    std::set<std::size_t> indices;
    for (const Group& group : groups)
    {
        indices.insert(group.paths[0]);
    }
    for (std::size_t i = 0; i < sample.paths.size() && indices.size() < FILES; ++i)
    {
        indices.insert(i);
    }
    return {indices.begin(), indices.end()};
}

/// @return what all paths of a study have in common
SavedPath
FrameOf(const StudySession::Common& common, const RareEventReport& report)
{
    const ProgramControl& program = common.settings.program;
    SavedPath path;
    path.IdentifyProgram();
    path.seed = report.seed;
    path.run = report.run;
    path.call = program.call;
    path.study = program.study;
    path.question = program.question;
    path.setUp = common.workforce.setUp != Workforce::FRESH ? SavedPath::AS_USUAL
                 : program.rebuild                          ? SavedPath::REBUILT
                                                            : SavedPath::RESTARTED;
    path.ticksPerSecond = Seconds(1).GetDouble();
    if (program.study > 0)
    {
        path.report = report;
    }
    return path;
}

/// @return the file of one path of a sample
std::string
TextOf(SavedPath saved, const PathSample& sample, const PathSample::Path& path)
{
    const Measure& measure = *sample.picked->measure;
    const uint32_t cause = path.picked->pick.cause;
    saved.setUpSeed = path.picked->setUpSeed;
    saved.measure = measure.name;
    saved.subject = measure.Subject();
    saved.number = measure.number;
    saved.buffer = measure.buffer;
    saved.eventName = measure.EventName(sample.picked->pool.level);
    saved.cause = cause > 0 ? sample.picked->causeNames.at(cause) : "";
    saved.target = sample.Target();
    saved.course = path.checked.course;
    return saved.ToText();
}

/// @return the account of one group of a sample
Figure
FigureOf(const PathSample& sample, const Group& group, const OrdinaryTraffic& ordinary)
{
    const PickedPaths& picked = *sample.picked;
    StoryList stories;
    for (const std::size_t index : group.paths)
    {
        stories.push_back(&sample.paths[index].checked.story);
    }
    const PathAccount account(stories, ordinary, group.queue);
    const std::string words = Text(
        "This is how ",
        picked.measure->EventName(picked.pool.level),
        " happens",
        group.share > 0.995  ? ""
        : group.share < 0.01 ? " in under 1% of the cases"
                             : Text(" in about ", std::round(100 * group.share), "% of the cases"),
        stories.size() == 1 ? ", in one path. "
                            : Text(", in the mean of ", stories.size(), " paths. "),
        group.cause > 0
            ? "It begins with unlikely draws of " + picked.causeNames.at(group.cause) + ". "
            : "",
        account.Words(*picked.measure),
        group.place.empty() ? "" : " The packet is lost at '" + group.place + "'.",
        sample.favoursEarly
            ? " Runs are long, so a path whose event comes early was taken; a later one may differ."
            : "",
        picked.trusted
            ? ""
            : " The estimate is not trusted, so other ways to the event may be likelier.");
    return {Figure::PATHS, {words}, account.Charts(*picked.measure, picked.plan.gap)};
}

/// @return a file's name from the folder in which the program was started, if it lies under that
std::string
AsTyped(const std::string& file)
{
    const std::string folder = Invocation::Own(false).folder + "/";
    std::error_code error;
    const std::string whole = std::filesystem::absolute(file, error);
    return whole.rfind(folder, 0) == 0 ? whole.substr(folder.size()) : whole;
}

/// @return the command that replays a path in this program
std::string
ReplayCommand(const std::string& file)
{
    std::vector<std::string> words{"rare-event-attach", "--replay=" + file, "--"};
    const std::vector<std::string>& own = Invocation::Own(false).arguments;
    words.insert(words.end(), own.begin(), own.end());
    return ShellCommand(words);
}

/// Save one sample, which has paths. @return the accounts of its causes, each with its files
std::vector<Figure>
Save(const PathSample& sample, const SavedPath& frame, const PathFolder& folder, double& files)
{
    OrdinaryTraffic ordinary;
    for (const PathSample::Path& path : sample.paths)
    {
        ordinary.Add(path.checked.story);
    }
    for (const PathStory& story : sample.ordinary)
    {
        ordinary.Add(story);
    }
    const std::vector<Group> groups = GroupsOf(sample, ordinary);
    const std::vector<std::size_t> saved = ToSave(sample, groups);
    std::vector<Figure> figures;
    std::vector<Chart> charts;
    for (std::size_t i = 0; i < groups.size(); ++i)
    {
        for (Chart chart : figures.emplace_back(FigureOf(sample, groups[i], ordinary)).charts)
        {
            chart.title =
                groups.size() > 1 ? Text("Cause ", i + 1, ": ", chart.title) : chart.title;
            charts.push_back(chart);
        }
    }
    std::vector<std::pair<std::string, std::string>> contents{{".txt", ""},
                                                              {".svg", SvgOf(charts)}};
    for (std::size_t i = 0; i < saved.size(); ++i)
    {
        contents.emplace_back(Text("-", i + 1, ".json"),
                              TextOf(frame, sample, sample.paths[saved[i]]));
    }
    folder.Save(sample.picked->measure->name, [&](const std::string& whole) {
        const std::string stem = AsTyped(whole);
        contents[0].second.clear();
        for (std::size_t i = 0; i < groups.size(); ++i)
        {
            std::vector<std::string> own;
            for (std::size_t number = 0; number < saved.size(); ++number)
            {
                if (std::count(groups[i].paths.begin(), groups[i].paths.end(), saved[number]) > 0)
                {
                    own.push_back(Text("-", number + 1, ".json"));
                }
            }
            std::string list;
            for (const std::string& ending : own)
            {
                list += list.empty() ? stem + ending
                                     : (&ending == &own.back() ? " and " : ", ") + ending;
            }
            Figure& figure = figures[i];
            figure.paragraphs.resize(1);
            figure.paragraphs.push_back(
                Text(own.size() == 1 ? "Such a path is in " : "Such paths are in ",
                     list,
                     ", and the plot in ",
                     stem,
                     ".svg."));
            figure.command = ReplayCommand(stem + own[0]);
            contents[0].second += Text(i > 0 ? "\n" : "",
                                       Printable(figure.paragraphs[0]),
                                       "\n",
                                       Printable(figure.paragraphs[1]),
                                       " To replay one:\n  ",
                                       figure.command,
                                       "\n");
        }
        return contents;
    });
    files += static_cast<double>(saved.size());
    return figures;
}

/// @return why some measures have no paths or too few, if that is so
std::optional<Diagnostic>
Shortfall(const PathSamples& made, const MeasureList& measures)
{
    std::vector<std::string> unmet;
    std::vector<std::string> unchecked;
    std::string text;
    for (const auto& measure : measures)
    {
        const std::string name =
            measure->name + (measure->Subject().empty() ? "" : " (" + measure->Subject() + ")");
        const auto sample =
            std::find_if(made.samples.begin(), made.samples.end(), [&](const PathSample& own) {
                return own.picked->measure->number == measure->number;
            });
        if (sample == made.samples.end())
        {
            unmet.push_back(name);
        }
        else if (sample->failures > 0 &&
                 (sample->paths.empty() || 10 * sample->failures > sample->paths.size()))
        {
            text += Text(" Of ",
                         sample->failures + sample->paths.size(),
                         " paths to ",
                         name,
                         ", ",
                         sample->failures,
                         " did not lead to the event in an ordinary run. The event may need draws "
                         "that are further out than ns-3's generator can give, and then your "
                         "program has it less often than the value says. Compare with the method "
                         "'split', which changes no law.");
        }
        else if (sample->paths.empty())
        {
            unchecked.push_back(name);
        }
    }
    const auto list = [](const std::vector<std::string>& names) {
        return " No path was saved for " + names[0] +
               (names.size() > 1 ? Text(" and ", names.size() - 1, " more") : "");
    };
    if (!unmet.empty())
    {
        text += list(unmet) +
                ". Paths are picked in the runs that follow the survey, and none of those had the "
                "event. If its row has a warning, see that; otherwise allow more time.";
    }
    if (!unchecked.empty())
    {
        text += list(unchecked) +
                (made.stop == JobSeries::INTERRUPTED
                     ? ", as the study was interrupted. Run it again, with a resume file."
                 : made.stop ? ", as time ran out. Raise MaxSeconds (--maxSeconds)."
                             : ", as each takes a run of its own. Ask for fewer measures at once.");
    }
    return text.empty() ? std::nullopt
                        : std::optional<Diagnostic>({Diagnostic::NO_PATHS, text.substr(1)});
}

} // namespace

std::vector<std::string>
SavePaths(StudySession::Common& common,
          const MeasureList& measures,
          const PathFolder* folder,
          RareEventReport& report)
{
    const PathSamples made = PathSamples::Make(common);
    const SavedPath frame = folder ? FrameOf(common, report) : SavedPath();
    std::vector<std::string> paragraphs;
    double files = 0;
    double checked = 0;
    double failures = 0;
    for (const PathSample& sample : made.samples)
    {
        checked += static_cast<double>(sample.paths.size() + sample.failures);
        failures += static_cast<double>(sample.failures);
        try
        {
            for (const Figure& figure : folder && !sample.paths.empty()
                                            ? Save(sample, frame, *folder, files)
                                            : std::vector<Figure>())
            {
                paragraphs.push_back(figure.paragraphs[0] + " " + figure.paragraphs[1]);
                report.figures.push_back(std::make_shared<Figure>(figure));
            }
        }
        catch (const RareEventError& error)
        {
            report.Warn(Diagnostic{Diagnostic::NOT_SAVED, error.what()});
        }
    }
    if (const auto shortfall = Shortfall(made, measures))
    {
        report.Warn(*shortfall);
    }
    report.parameters.insert(report.parameters.end(),
                             {{"savedPaths", files},
                              {"checkedPaths", checked},
                              {"failedPaths", failures},
                              {"pathEvents", made.events}});
    return paragraphs;
}

} // namespace ns3::rare
