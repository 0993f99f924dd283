// SPDX-License-Identifier: GPL-2.0-only

#ifndef CLASSIC_LOCALE_H
#define CLASSIC_LOCALE_H

#include <clocale>
#include <cstring>
#include <locale>
#include <string>

namespace ns3::rare
{

/**
 * While this exists, the global locales of C and C++ are the classic one.
 *
 * It is for calls into ns-3 that read or write numbers through streams of their own, such as those
 * that convert attributes. Our own streams are imbued instead. No code of the user's may run under
 * it, since that must see the locale that it chose.
 */
class ClassicLocale
{
  public:
    ClassicLocale()
    {
        if (m_needed)
        {
            std::locale::global(std::locale::classic());
        }
    }

    ClassicLocale(const ClassicLocale&) = delete;
    ClassicLocale& operator=(const ClassicLocale&) = delete;

    ~ClassicLocale()
    {
        if (m_needed)
        {
            std::locale::global(m_streams);
            std::setlocale(LC_ALL, m_library.c_str());
        }
    }

  private:
    const std::locale m_streams;                                  //!< The caller's locale of C++
    const std::string m_library{std::setlocale(LC_ALL, nullptr)}; //!< The caller's locale of C
    /// Whether either of them is not the classic one
    const bool m_needed{m_streams != std::locale::classic() || m_library != "C"};
};

/// @param letter any @return it in lower case if it is one of ASCII's capitals, in every locale
inline char
LowerCase(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/**
 * @param code a value of errno
 * @return its meaning in English, as the message around it is
 */
inline std::string
ErrorText(int code)
{
    const ClassicLocale classic;
    return std::strerror(code);
}

} // namespace ns3::rare

#endif // CLASSIC_LOCALE_H
