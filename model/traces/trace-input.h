// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_INPUT_H
#define TRACE_INPUT_H

#include <cstdint>
#include <cstdio>
#include <optional>
#include <string>
#include <utility>

namespace ns3::rare
{

/** An open file or pipe whose first bytes are known and still unread. */
class TraceInput
{
  public:
    /** @param path the file; a RareEventError says why it cannot be read, without naming it */
    explicit TraceInput(const std::string& path);
    ~TraceInput();
    TraceInput(const TraceInput&) = delete;
    TraceInput& operator=(const TraceInput&) = delete;

    /** @return the stream */
    std::FILE* GetStream() const
    {
        return m_stream;
    }

    /** Leave the closing of the stream to someone else. */
    void Release()
    {
        m_stream = nullptr;
    }

    /** @return up to four first bytes */
    const std::string& GetMagic() const
    {
        return m_magic;
    }

    /** @return whether the file can be read only once */
    bool IsPipe() const
    {
        return m_pipe.has_value();
    }

  private:
    std::FILE* m_stream{nullptr};                        //!< The open file
    std::string m_magic;                                 //!< Its first bytes
    std::optional<std::pair<uint64_t, uint64_t>> m_pipe; //!< Device and inode, for a pipe
};

} // namespace ns3::rare

#endif // TRACE_INPUT_H
