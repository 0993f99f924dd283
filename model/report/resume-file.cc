// SPDX-License-Identifier: GPL-2.0-only

#include "resume-file.h"

#include "number-text.h"
#include "output-file.h"
#include "output-target.h"
#include "study-diagnostic.h"

#include "ns3/classic-locale.h"
#include "ns3/rare-event-error.h"
#include "ns3/split-mix.h"

#include <cerrno>
#include <fcntl.h>
#include <fstream>
#include <sys/stat.h>
#include <unistd.h>
#include <utility>

namespace ns3::rare
{

namespace
{

constexpr std::size_t LONGEST_LINE = 16 << 20; //!< Bytes; three times what a job can take
constexpr const char* OR_ELSE = "; name another resume file, or delete this one to start again";

/// @return the checksum of a job and its result
std::string
CheckOf(const std::string& job, const std::string& result)
{
    return (Digest() << job << result).Hex();
}

/// Read a line, of which no more than the limit is kept. @return whether there was one
bool
NextLine(std::istream& in, std::string& line)
{
    line.clear();
    for (int letter = in.rdbuf()->sbumpc(); letter != EOF; letter = in.rdbuf()->sbumpc())
    {
        if (line.size() < LONGEST_LINE)
        {
            line += static_cast<char>(letter);
        }
        if (letter == '\n')
        {
            break;
        }
    }
    return !line.empty();
}

/// Add all of a text to a file, or none of it. @return whether it was added; errno tells why not
bool
AppendWhole(int file, const std::string& text)
{
    const off_t size = lseek(file, 0, SEEK_END);
    if (WriteAll(file, text))
    {
        return true;
    }
    if (const int code = errno; ftruncate(file, size) != 0)
    {
        errno = code;
    }
    return false;
}

/// Refuse a file whose first line is not that of this study.
void
RequireSame(const std::string& path, const Json& found, const Json& header)
{
    if (!found.is_object() || found.value("kind", Json()) != header["kind"])
    {
        Refuse("'",
               path,
               "' is no resume file, or its first line is damaged or not UTF-8",
               OR_ELSE);
    }
    const auto field = [&](const char* name) {
        return JsonText(found.value(name, Json())).substr(0, 40);
    };
    if (found.value("format", Json()) != header["format"])
    {
        Refuse("'",
               path,
               "' has the format ",
               field("format"),
               ", and this release reads format 1; use the release that wrote it, or a later one");
    }
    for (const auto& [name, flag] : {std::pair{"seed", "RngSeed"}, {"run", "RngRun"}})
    {
        if (found.value(name, Json()) != header[name])
        {
            Refuse("'",
                   path,
                   "' is from ",
                   flag,
                   " ",
                   field(name),
                   ", and this study has ",
                   header[name],
                   OR_ELSE);
        }
    }
    const auto partsOf = [](const Json& json, const char* name) {
        std::map<std::string, std::string> parts;
        const Json object = json.value(name, Json());
        for (const auto& [part, value] : object.items())
        {
            parts[Printable(part)] = JsonText(value);
        }
        return parts;
    };
    if (const auto part = FirstDifference(partsOf(found, "model"), partsOf(header, "model")))
    {
        Refuse("'", path, "' is from another model: it differs in the ", *part, OR_ELSE);
    }
    if (const auto name = FirstDifference(partsOf(found, "settings"), partsOf(header, "settings")))
    {
        Refuse("'", path, "' is from a study with another ", *name, OR_ELSE);
    }
}

} // namespace

ResumeFile::Descriptor::~Descriptor()
{
    if (number >= 0)
    {
        fdatasync(number);
        close(number);
    }
}

ResumeFile::ResumeFile(const std::string& path,
                       const RareEventReport& study,
                       const std::map<std::string, std::string>& settings)
    : m_path(path),
      m_file{-1}
{
    const auto refuse = [&](const std::string& cause) {
        Refuse("cannot write '", path, "': ", cause, "; name another resume file");
    };
    const OutputTarget target(path);
    if (target.IsStream())
    {
        refuse(target.descriptor ? "it is one of the program's streams" : "it is no regular file");
    }
    m_file.number = open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    struct stat status = {};
    if (m_file.number < 0 || fstat(m_file.number, &status) != 0)
    {
        refuse(ErrorText(errno));
    }
    // The lock is this process's alone, so that workers which outlive it for a moment hold none.
    // Closing any descriptor of the file would release it, so it is taken after the reading.
    const Json header{{"kind", "rare-event-resume"},
                      {"format", 1},
                      {"seed", study.seed},
                      {"run", study.run},
                      {"settings", settings},
                      {"model", study.model}};
    if (status.st_size > 0)
    {
        Load(header);
    }
    if (lockf(m_file.number, F_TLOCK, 0) != 0 && (errno == EACCES || errno == EAGAIN))
    {
        Refuse("'",
               path,
               "' is in use by a study that still runs; wait for it, or name another resume file");
    }
    if (status.st_size == 0 && !AppendWhole(m_file.number, JsonText(header) + '\n'))
    {
        const std::string cause = ErrorText(errno);
        if (!target.status)
        {
            unlink(target.path.c_str());
        }
        refuse(cause);
    }
}

void
ResumeFile::Load(const Json& header)
{
    std::ifstream in(m_path, std::ios::binary);
    std::string line;
    while (NextLine(in, line) && line.find_first_not_of(" \t\r\n") == std::string::npos)
    {
    }
    RequireSame(m_path, ParseJson(line), header);
    do
    {
        m_pending = line.back() == '\n' ? "" : "\n";
        if (const Json entry = ParseJson(line);
            entry.contains("result") && entry.value("job", Json()).is_string())
        {
            std::string result = JsonText(entry["result"]);
            if (entry.value("check", Json()) == CheckOf(entry["job"], result))
            {
                m_jobs[entry["job"]] = std::move(result);
            }
        }
    } while (NextLine(in, line));
}

Json
ResumeFile::Find(const std::string& job) const
{
    const auto found = m_jobs.find(job);
    return found == m_jobs.end() ? Json() : ParseJson(found->second);
}

void
ResumeFile::Keep(const std::string& job, const Json& result)
{
    if (m_failure)
    {
        return;
    }
    m_jobs[job] = JsonText(result);
    const Json entry{{"job", job}, {"check", CheckOf(job, m_jobs[job])}, {"result", result}};
    bool saved = AppendWhole(m_file.number, std::exchange(m_pending, "") + JsonText(entry) + '\n');
    // A killed process loses nothing without this; a host that fails loses a few seconds.
    if (const auto now = std::chrono::steady_clock::now();
        saved && now > m_synced + std::chrono::seconds(5))
    {
        m_synced = now;
        saved = fdatasync(m_file.number) == 0 || errno == EINVAL;
    }
    if (!saved)
    {
        m_failure = Diagnostic{
            Diagnostic::NOT_SAVED,
            Text(
                "Not all replications were saved to '",
                m_path,
                "': ",
                ErrorText(errno),
                ". The result is not affected, and those before can be resumed. Free some space.")};
    }
}

const std::optional<RareEventWarning>&
ResumeFile::Failure() const
{
    return m_failure;
}

} // namespace ns3::rare
