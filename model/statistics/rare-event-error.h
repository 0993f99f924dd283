// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_ERROR_H
#define RARE_EVENT_ERROR_H

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace ns3
{

/**
 * @ingroup rare-event
 * Thrown for bad input, in every build profile. The message names the value and the remedy.
 */
class RareEventError : public std::runtime_error
{
  public:
    using std::runtime_error::runtime_error;
};

namespace rare
{

/// On an MPI rank but the first: an error that the first has too, and reports.
class EchoedError : public RareEventError
{
  public:
    using RareEventError::RareEventError;
};

/**
 * @param parts values that can be written to a stream
 * @return their text, joined; the same in every locale
 */
template <typename... Parts>
std::string
Text(const Parts&... parts)
{
    std::ostringstream text;
    text.imbue(std::locale::classic());
    (text << ... << parts);
    return text.str();
}

/**
 * Throw a RareEventError.
 * @param parts the pieces of its message
 */
template <typename... Parts>
[[noreturn]] void
Refuse(const Parts&... parts)
{
    throw RareEventError(Text(parts...));
}

} // namespace rare
} // namespace ns3

#endif // RARE_EVENT_ERROR_H
