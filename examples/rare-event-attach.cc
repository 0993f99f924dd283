// SPDX-License-Identifier: GPL-2.0-only

// Studies an ns-3 program that was not written for this module, and is not compiled again.

#include "example-study.h"

#include "ns3/attached-study.h"
#include "ns3/classic-locale.h"
#include "ns3/launcher-link.h"
#include "ns3/number-text.h"
#include "ns3/program-supervisor.h"
#include "ns3/rare-event-simulator-impl.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/saved-path.h"
#include "ns3/shell-command.h"
#include "ns3/worker-isolation.h"

#include <algorithm>
#include <csignal>
#include <cstring>
#include <dlfcn.h>
#include <elf.h>
#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <link.h>
#include <regex>
#include <set>
#include <sys/wait.h>
#include <unistd.h>

using namespace ns3;
using rare::Refuse;
using rare::Text;

namespace
{

namespace fs = std::filesystem;

/// @return the file of the library that holds a function
fs::path
LibraryOf(TypeId (*function)())
{
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(function), &library);
    return library.dli_fname;
}

/// @return the file that a shell would run for a name
std::string
Locate(const std::string& name)
{
    const char* path = std::getenv("PATH");
    std::istringstream folders(name.find('/') == std::string::npos && path ? path : ".");
    for (std::string folder; std::getline(folders, folder, ':');)
    {
        const fs::path file = fs::path(folder) / name;
        if (std::error_code error;
            access(file.c_str(), X_OK) == 0 && fs::is_regular_file(file, error))
        {
            return file;
        }
    }
    Refuse("'",
           name,
           "' is no program that can be run; give the path of the built program, such as ./",
           fs::path(name).filename().string());
}

/// @return the dynamic loader of a program: empty if it is static, and nothing if it is a script
std::optional<std::string>
LoaderOf(const std::string& program)
{
    std::ifstream file(program, std::ios::binary);
    ElfW(Ehdr) header{};
    if (!file.read(reinterpret_cast<char*>(&header), sizeof(header)) ||
        std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    {
        return std::nullopt;
    }
    std::string loader;
    ElfW(Phdr) segment{};
    file.seekg(static_cast<std::streamoff>(header.e_phoff));
    for (int i = 0; i < header.e_phnum && loader.empty() &&
                    file.read(reinterpret_cast<char*>(&segment), sizeof(segment));
         ++i)
    {
        if (segment.p_type == PT_INTERP)
        {
            std::getline(file.seekg(static_cast<std::streamoff>(segment.p_offset)), loader, '\0');
        }
    }
    return loader;
}

/// @return the process of a program, which dies with this one; `prepare` runs in it first
pid_t
Start(const std::string& program, char* words[], const std::function<void()>& prepare)
{
    const pid_t child = rare::ForkChild();
    if (child == 0)
    {
        prepare();
        execv(program.c_str(), words);
        std::perror(program.c_str());
        _exit(127);
    }
    return child;
}

/// @return the libraries of a program, as ldd finds them: the loader lists them, and runs nothing
std::string
LibrariesOf(const std::string& program, char* words[], double& cpuSeconds)
{
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0)
    {
        Refuse("cannot open a pipe: ", rare::ErrorText(errno), "; raise ulimit -n");
    }
    const pid_t child = Start(program, words, [&] {
        setenv("LD_TRACE_LOADED_OBJECTS", "1", 1);
        dup2(ends[1], STDOUT_FILENO);
    });
    close(ends[1]);
    std::string written;
    std::array<char, 4096> buffer{};
    for (ssize_t length = 0; (length = read(ends[0], buffer.data(), buffer.size())) > 0;)
    {
        written.append(buffer.data(), static_cast<std::size_t>(length));
    }
    close(ends[0]);
    int status = 0;
    cpuSeconds += rare::WaitForChild(child, status);
    return written;
}

/// Refuse a program that the module cannot be loaded into. @return whether it is linked to ns-3
bool
RequireSameNs3(const std::string& program, char* words[], double& cpuSeconds)
{
    const auto loader = LoaderOf(program);
    if (!loader)
    {
        return false; // What a script starts shows only when it runs.
    }
    const std::string libraries = loader->empty() ? "" : LibrariesOf(program, words, cpuSeconds);
    const std::string own = LibraryOf(&Object::GetTypeId).filename();
    std::smatch core;
    if (std::regex_search(libraries, core, std::regex(R"(libns3[^\s/]*-core[^\s/]*)")))
    {
        if (core.str() != own)
        {
            Refuse(rare::LauncherLink::OtherNs3(words[0], core.str(), own));
        }
        return true;
    }
    // Any other program, such as env or Python, may start the simulation. One that has ns-3 inside
    // it would run as ever, and write its files.
    std::ifstream file(program, std::ios::binary);
    for (std::string text; std::getline(file, text, '\0');)
    {
        if (text.find("ns3::DefaultSimulatorImpl") != std::string::npos)
        {
            Refuse("'",
                   words[0],
                   "' has ns-3 linked statically, so the module cannot be loaded into it; build it "
                   "with "
                   "ns-3's shared libraries");
        }
    }
    return false;
}

/// Add to a list in the environment.
void
Extend(const char* variable, const std::string& item, char separator)
{
    const char* old = std::getenv(variable);
    setenv(variable, (old && *old ? Text(old, separator, item) : item).c_str(), 1);
}

/// Hand an attribute over: its name goes into a list, "own" or "study", and its value into the
/// environment.
void
HandOver(rare::Json& handover, const char* whose, const std::string& name, const std::string& value)
{
    // The program may change its folder.
    const std::set<std::string>
        files{"Json", "Csv", "Plot", "Html", "ResumeFile", "Paths", "Replay"};
    setenv(Text(rare::LauncherLink::HANDOVER, "_", name).c_str(),
           files.count(name) != 0 ? fs::absolute(value).c_str() : value.c_str(),
           1);
    handover[whose].push_back(name);
}

/// @return what RareEventSimulatorImpl is to be told
rare::Json
HandoverOf(const rare::StudyFlags& flags)
{
    rare::Json handover{{"own", rare::Json::array()},
                        {"study", rare::Json::array()},
                        {"core", LibraryOf(&Object::GetTypeId).filename()}};
    const auto add = [&](const char* whose, const std::string& name, const std::string& value) {
        HandOver(handover, whose, name, value);
    };
    for (const rare::Question::Part& part : rare::Question::Parts())
    {
        if (flags.Given(part.flag))
        {
            add("own", part.Attribute(), flags.Get(part.flag));
        }
    }
    for (const char* name : {"Call", "Json", "Csv", "Plot", "Html"})
    {
        if (const std::string flag = Text(static_cast<char>(std::tolower(*name)), name + 1);
            flags.Given(flag))
        {
            add("own", name, flags.Get(flag));
        }
    }
    for (std::size_t i = 0; i < RareEventHelper::GetTypeId().GetAttributeN(); ++i)
    {
        if (const auto attribute = RareEventHelper::GetTypeId().GetAttribute(i);
            attribute.initialValue != attribute.originalInitialValue)
        {
            add("study",
                attribute.name,
                attribute.initialValue->SerializeToString(attribute.checker));
        }
    }
    for (const auto& [name, value] : flags.Attributes())
    {
        add("study", name, value);
    }
    return handover;
}

/// In the program's process: have the module loaded.
void
Preload(const rare::Json& handover)
{
    setenv(rare::LauncherLink::HANDOVER, rare::JsonText(handover).c_str(), 1);
    Extend("NS_GLOBAL_VALUE",
           Text("RngSeed=", RngSeedManager::GetSeed(), ";RngRun=", RngSeedManager::GetRun()),
           ';');
    const fs::path library = fs::absolute(LibraryOf(&RareEventSimulatorImpl::GetTypeId));
    // A blank ends an entry of LD_PRELOAD, but not one of LD_LIBRARY_PATH.
    const bool blank = library.string().find(' ') != std::string::npos;
    if (blank)
    {
        Extend("LD_LIBRARY_PATH", library.parent_path(), ':');
    }
    Extend("LD_PRELOAD", blank ? library.filename() : library, ':');
}

/// Refuse flags that make sense for no program.
void
CheckQuestion(const rare::StudyFlags& flags)
{
    rare::Question question;
    for (const rare::Question::Part& part : rare::Question::Parts())
    {
        question.*part.text = flags.Given(part.flag) ? flags.Get(part.flag) : "";
    }
    const rare::AttachedStudy checked(question);
    for (const char* flag : {"csv", "plot", "resume"})
    {
        if (flags.Given(flag) && !question.HasSubject())
        {
            rare::Question::RefuseWithoutSubject(Text("--", flag));
        }
    }
}

/**
 * Have a program run along a saved path, with its output and files as usual.
 * @param flags name the path
 * @param words the program and its arguments
 */
[[noreturn]] void
Replay(const rare::StudyFlags& flags, char* words[])
{
    if (!flags.Given("replay"))
    {
        Refuse("--break stops a replay; name a path with --replay=FILE");
    }
    for (const std::string& name : flags.AllGiven())
    {
        if (name != "replay" && name != "break")
        {
            Refuse("--",
                   name,
                   " does not go with --replay, since the path holds its question and its random "
                   "numbers; leave it out");
        }
    }
    const rare::SavedPath path = rare::SavedPath::Read(flags.Get("replay"));
    rare::Json handover = HandoverOf(flags);
    handover["replays"] = true;
    HandOver(handover, "own", "Call", Text(path.call));
    for (const rare::Question::Part& part : rare::Question::Parts())
    {
        if (const auto asked = path.question.find(part.flag); asked != path.question.end())
        {
            HandOver(handover, "own", part.Attribute(), asked->second);
        }
    }
    RngSeedManager::SetSeed(path.seed);
    RngSeedManager::SetRun(path.run);
    const std::string program = Locate(words[0]);
    // The program takes this process over, so that a debugger which has started it follows.
    if (double cpuSeconds = 0; RequireSameNs3(program, words, cpuSeconds))
    {
        Preload(handover);
        execv(program.c_str(), words);
        Refuse("cannot run '", words[0], "': ", rare::ErrorText(errno), "; build it again");
    }
    rare::ProgramSupervisor supervisor;
    handover["socket"] = supervisor.Name();
    const auto outcome = supervisor.Watch(Start(program, words, [&] { Preload(handover); }),
                                          std::chrono::steady_clock::time_point::max());
    if (!outcome.done && !outcome.failed)
    {
        Refuse("'",
               words[0],
               "' has ended, and no simulation that it started came to the end of the path; name "
               "the program '",
               rare::Printable(path.program),
               "'");
    }
    std::exit(outcome.failed || !WIFEXITED(outcome.status) ? 1 : WEXITSTATUS(outcome.status));
}

/// The program.
void
Run(int argc, char* argv[])
{
    const rare::ProgramControl launch;
    rare::StudyFlags flags("rare-event-attach",
                           "rare-event-attach [FLAGS] -- PROGRAM [ARGUMENTS] lists the queues of "
                           "an ns-3 program, or studies its queues, flows or trace sources.");
    for (const rare::Question::Part& part : rare::Question::Parts())
    {
        part.isSwitch
            ? flags.AddSwitch(part.flag, part.help)
            : flags.Add(part.flag, part.help, part.text == &rare::Question::measure ? "loss" : "");
    }
    flags.Add("call", "Which call of Simulator::Run() to study", "1");
    char** words = argv + argc - flags.Parse(argc, argv, rare::Flags::PROGRAM).size();
    if (!*words)
    {
        Refuse("no program is named; write rare-event-attach [FLAGS] -- PROGRAM");
    }
    if (flags.Given("replay") || flags.Given("break"))
    {
        Replay(flags, words);
    }
    CheckQuestion(flags);
    setenv(Text(rare::LauncherLink::HANDOVER, "_Command").c_str(), rare::OwnCommand().c_str(), 1);
    const uint32_t call = flags.Whole("call", 1, 1000000000);
    rare::Json handover = HandoverOf(flags);
    // Given here, it overrides the program's own.
    if (flags.Given("RngRun"))
    {
        handover["run"] = RngSeedManager::GetRun();
    }

    const std::string program = Locate(words[0]);
    double cpuSeconds = 0;
    RequireSameNs3(program, words, cpuSeconds);
    rare::ProgramSupervisor supervisor;
    handover["socket"] = supervisor.Name();
    handover["began"] = std::chrono::nanoseconds(launch.began.time_since_epoch()).count();
    handover["cpuSeconds"] = cpuSeconds + static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
    const pid_t child = Start(program, words, [&] {
        // What the program prints must not mix with the report.
        dup2(STDERR_FILENO, STDOUT_FILENO);
        Preload(handover);
    });
    // A study that begins just at its time limit still gets to say so.
    const double maxSeconds = flags.Given("maxSeconds") ? flags.MaxSeconds() : INFINITY;
    const auto [status, began, done, failed, late, runs] =
        supervisor.Watch(child, rare::DeadlineOf(launch, maxSeconds + 1));
    const std::string end = WIFEXITED(status) ? Text("exit status ", WEXITSTATUS(status))
                                              : Text("the signal ", strsignal(WTERMSIG(status)));
    if (failed)
    {
        std::exit(1); // The message is printed already.
    }
    if (late)
    {
        Refuse("'",
               words[0],
               "' had not come to ",
               call > 1 ? Text("call ", call, " of ") : "",
               "Simulator::Run() after ",
               maxSeconds,
               " s; raise --maxSeconds");
    }
    if (!began && runs > 0)
    {
        Refuse("--call is ",
               call,
               ", but '",
               words[0],
               "' ended with ",
               end,
               " after ",
               runs,
               runs == 1 ? " call" : " calls",
               " of Simulator::Run(); give at most ",
               runs);
    }
    if (!began)
    {
        Refuse("'",
               words[0],
               "' ended with ",
               end,
               " and never ran the simulator; check its arguments, that it is not linked "
               "statically, and that it calls "
               "Simulator::Run() without choosing another SimulatorImplementationType");
    }
    if (!done && (!WIFEXITED(status) || WEXITSTATUS(status) == 0))
    {
        Refuse("the study of '",
               words[0],
               "' ended with ",
               end,
               " and no report; with --resume it would go on from there");
    }
    std::exit(WIFEXITED(status) ? WEXITSTATUS(status) : 0); // Any message is printed already.
}

} // namespace

int
main(int argc, char* argv[])
{
    return rare::RunProgram(&Run, argc, argv);
}
