// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRACE_INPUT_H
#define TRACE_INPUT_H

#include "byte-source.h"

#include <cstdint>
#include <optional>
#include <utility>

namespace ns3::rare
{

/** The bytes of a file, a pipe or standard input. */
class TraceInput : public ByteSource
{
  public:
    /** @param path the file, or "-"; a RareEventError says why it cannot be read, not its name */
    explicit TraceInput(const std::string& path);
    ~TraceInput() override;
    TraceInput(const TraceInput&) = delete;
    TraceInput& operator=(const TraceInput&) = delete;

    /** @return whether it can be read only once */
    bool IsPipe() const
    {
        return m_pipe.has_value();
    }

  private:
    size_t Read(char* to, size_t room) override;

    int m_file{-1};                                      //!< The descriptor
    std::optional<std::pair<uint64_t, uint64_t>> m_pipe; //!< Device and inode, for a pipe
};

} // namespace ns3::rare

#endif // TRACE_INPUT_H
