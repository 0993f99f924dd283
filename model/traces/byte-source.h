// SPDX-License-Identifier: GPL-2.0-only

#ifndef BYTE_SOURCE_H
#define BYTE_SOURCE_H

#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ns3::rare
{

/** A stream of bytes with a buffer, so that its next ones can be seen before they are taken. */
class ByteSource
{
  public:
    virtual ~ByteSource() = default;

    /**
     * @param count how many bytes are needed
     * @return the next bytes: that many or more, unless the stream ends. Valid until the next call.
     */
    std::string_view Peek(size_t count)
    {
        if (m_end - m_start < count)
        {
            Fill(count);
        }
        return {m_buffer.data() + m_start, m_end - m_start};
    }

    /**
     * Peek(1) for the callback of a C library, through whose frames no exception may pass.
     * @param[out] fault gets the RareEventError, to be thrown once the library has returned
     * @return the next bytes, which are empty at the end; nothing after a fault
     */
    std::optional<std::string_view> TryPeek(std::exception_ptr& fault);

    /** @param count how many of the bytes that Peek() gave are done with */
    void Take(size_t count)
    {
        m_start += count;
    }

    /** @return whether the stream has ended before its own format let it */
    virtual bool IsCutShort() const
    {
        return false;
    }

  private:
    /**
     * @param[out] to receives the next bytes
     * @param room at most so many
     * @return how many; 0 at the end. A fault throws RareEventError.
     */
    virtual size_t Read(char* to, size_t room) = 0;

    /** @param count the bytes that the buffer is to hold */
    void Fill(size_t count);

    std::vector<char> m_buffer; //!< Bytes that were read
    size_t m_start{0};          //!< The first that is not taken
    size_t m_end{0};            //!< One past the last
    bool m_ended{false};        //!< Whether Read() has given 0
};

} // namespace ns3::rare

#endif // BYTE_SOURCE_H
