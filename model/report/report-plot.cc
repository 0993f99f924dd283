// SPDX-License-Identifier: GPL-2.0-only

// Saves the script of a plot, and has gnuplot render it.

#include "json-text.h"
#include "number-text.h"
#include "output-file.h"
#include "plot-script.h"
#include "study-interruption.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"

#include <array>
#include <cerrno>
#include <filesystem>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3
{
namespace
{

/// A file without a name, for a standard stream of gnuplot.
class Scratch
{
  public:
    /// @param content what it holds at first
    explicit Scratch(const std::string& content = "")
    {
        if (file < 0 || !rare::WriteAll(file, content) || lseek(file, 0, SEEK_SET) != 0)
        {
            rare::Refuse("cannot hand the plot to gnuplot: ",
                         rare::ErrorText(errno),
                         "; ask for a .plt file");
        }
    }

    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    ~Scratch()
    {
        close(file);
    }

    /// @return what it holds now
    std::string Content() const
    {
        std::string content(static_cast<std::size_t>(lseek(file, 0, SEEK_END)), '\0');
        return pread(file, content.data(), content.size(), 0) < 0 ? "" : content;
    }

    const int file{memfd_create("plot", MFD_CLOEXEC)}; //!< Its descriptor
};

/// @return the picture that a script gives; nothing if gnuplot is not installed
std::optional<std::string>
Render(const std::string& script)
{
    const std::array<Scratch, 3> streams{Scratch(script), Scratch(), Scratch()};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (std::size_t i = 0; i < streams.size(); ++i)
    {
        posix_spawn_file_actions_adddup2(&actions, streams[i].file, static_cast<int>(i));
    }
    // A request to end that goes to the whole job must not cost the picture.
    const sigset_t requests = rare::Interruption::Signals();
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &requests);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    std::string name = "gnuplot";
    const std::array<char*, 2> words{name.data(), nullptr};
    pid_t child = 0;
    const int failure =
        posix_spawnp(&child, words[0], &actions, &attributes, words.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (failure != 0)
    {
        return std::nullopt;
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    {
    }
    if (status != 0)
    {
        rare::Refuse("gnuplot could not draw the plot (",
                     rare::Printable(streams[2].Content().substr(0, 300)),
                     "); its script is saved, and .svg needs no further library");
    }
    return streams[1].Content();
}

/// @return whether a script may not be written to a path, since what is there is the user's
bool
IsUsersOwn(const std::filesystem::path& path)
{
    constexpr std::size_t MOST_BYTES = 64 << 20; // of a script that is ours
    std::error_code error;
    if (!std::filesystem::exists(path, error))
    {
        return false;
    }
    try
    {
        return !std::filesystem::is_regular_file(path, error) ||
               !rare::IsUntouchedScript(rare::ReadText(path, MOST_BYTES));
    }
    catch (const RareEventError&)
    {
        return true;
    }
}

} // namespace

std::string
rare::ScriptOf(const std::string& file)
{
    std::filesystem::path path(file);
    const std::string ending = path.extension();
    if (ending != ".png" && ending != ".svg" && ending != ".pdf" && ending != ".plt")
    {
        Refuse("the plot '",
               file,
               "' is of no known kind; end its name in .png, .svg, .pdf or .plt");
    }
    path.replace_extension(".plt");
    for (int number = 2; ending != ".plt" && IsUsersOwn(path); ++number)
    {
        path = std::filesystem::path(file).replace_extension(Text(number, ".plt"));
    }
    return path;
}

bool
RareEventReport::WritePlot(const std::string& file) const
{
    const std::string scriptFile = rare::ScriptOf(file);
    if (silent)
    {
        return true;
    }
    const std::string script =
        rare::PlotScript(*this, scriptFile == file ? "png" : file.substr(file.size() - 3));
    rare::WriteFile(scriptFile, script);
    const auto picture = scriptFile == file ? std::nullopt : Render(script);
    if (picture)
    {
        rare::WriteFile(file, *picture);
    }
    return picture || scriptFile == file;
}

} // namespace ns3
