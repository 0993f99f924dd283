// SPDX-License-Identifier: GPL-2.0-only

// Saves the script of a plot, and has gnuplot render it.

#include "number-text.h"
#include "output-file.h"
#include "plot-script.h"

#include "ns3/rare-event-error.h"

#include <cstring>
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
                         std::strerror(errno),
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
    std::string name = "gnuplot";
    const std::array<char*, 2> words{name.data(), nullptr};
    pid_t child = 0;
    const int failure = posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ);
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
    return path.replace_extension(".plt");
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
