// SPDX-License-Identifier: GPL-2.0-only

#ifndef RESUME_FILE_H
#define RESUME_FILE_H

#include "json-text.h"
#include "rare-event-report.h"

#include <chrono>

namespace ns3::rare
{

/**
 * The finished jobs of a study, one line of JSON each, after a line that says whose they are. Each
 * line has a checksum. One that is cut short or damaged is passed over, and its job runs again.
 */
class ResumeFile
{
  public:
    /**
     * Open a file, or begin it. That of another study is refused, and left as it is.
     * @param path the file
     * @param study a report with its seed, run and model
     * @param settings those that change its replications
     */
    ResumeFile(const std::string& path,
               const RareEventReport& study,
               const std::map<std::string, std::string>& settings);

    /**
     * @param job its name
     * @return what was kept of it; null if nothing
     */
    Json Find(const std::string& job) const;

    /**
     * Add a job. A failure ends the saving, and not the study.
     * @param job its name
     * @param result what to keep
     */
    void Keep(const std::string& job, const Json& result);

    /// @return why saving has ended, if it has
    const std::optional<RareEventWarning>& Failure() const;

  private:
    /// An open file.
    struct Descriptor
    {
        ~Descriptor();
        int number; //!< Negative if there is none
    };

    /// @param header this study's first line, with which that of the file is compared
    void Load(const Json& header);

    std::string m_path;                             //!< The file
    Descriptor m_file;                              //!< Open and locked
    std::map<std::string, std::string> m_jobs;      //!< Its results, as text, by name
    std::string m_pending;                          //!< Ends a last line that was cut short
    std::chrono::steady_clock::time_point m_synced; //!< When it last went to the disk itself
    std::optional<RareEventWarning> m_failure;      //!< See Failure()
};

} // namespace ns3::rare

#endif // RESUME_FILE_H
