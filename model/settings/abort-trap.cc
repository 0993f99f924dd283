// SPDX-License-Identifier: GPL-2.0-only

#include "abort-trap.h"

#include "ns3/quoted-text.h"

#include <cstdio>
#include <exception>
#include <iostream>
#include <string_view>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

/// Thrown in place of an abort.
struct Aborted : std::exception
{
};

/// While it exists, what is written to a stream is held back, and a fatal error's first words
/// throw.
class StreamTrap : public std::streambuf
{
  public:
    /// @param stream the one to trap
    explicit StreamTrap(std::ostream& stream)
        : m_stream(stream),
          m_state(stream.rdstate()),
          m_exceptions(stream.exceptions()),
          m_own(stream.rdbuf(this))
    {
        stream.exceptions(std::ios::badbit); // It would otherwise swallow the exception.
    }

    StreamTrap(const StreamTrap&) = delete;
    StreamTrap& operator=(const StreamTrap&) = delete;

    ~StreamTrap() override
    {
        m_stream.exceptions(std::ios::goodbit);
        m_stream.rdbuf(m_own);
        m_stream.setstate(m_state);
        m_stream.exceptions(m_exceptions & ~m_stream.rdstate());
    }

    /// Write what has been held back.
    void Release() const
    {
        if (m_own)
        {
            m_own->sputn(m_held.data(), static_cast<std::streamsize>(m_held.size()));
        }
    }

  private:
    std::streamsize xsputn(const char* letters, std::streamsize count) override
    {
        const std::string_view text(letters, static_cast<std::size_t>(count));
        for (const char* opening : {"aborted. ", "assert failed. ", "msg=\"", "file="})
        {
            if (text.rfind(opening, 0) == 0)
            {
                throw Aborted();
            }
        }
        m_held += text;
        return count;
    }

    int_type overflow(int_type letter) override
    {
        m_held.append(letter == traits_type::eof() ? 0 : 1, traits_type::to_char_type(letter));
        return traits_type::not_eof(letter);
    }

    std::ostream& m_stream;               //!< The trapped one
    const std::ios::iostate m_state;      //!< Its state before
    const std::ios::iostate m_exceptions; //!< The states that it threw on
    std::streambuf* const m_own;          //!< Where it wrote
    std::string m_held;                   //!< What it has been given since
};

// These are set before any constructor has run, and so must need none.
const char* g_globalValues = nullptr;         //!< The text of NS_GLOBAL_VALUE, while it is trapped
std::terminate_handler g_terminate = nullptr; //!< The handler before that

/// Takes the place of an abort, after ns-3 has said which text it could not read.
[[noreturn]] void
RefuseGlobalValues()
{
    std::fprintf(stderr,
                 "error: ns-3 cannot read NS_GLOBAL_VALUE, which is %s; write it like "
                 "'RngSeed=1;RngRun=2', or unset it\n",
                 Quote(g_globalValues, 200).c_str());
    _exit(1);
}

} // namespace

bool
SucceedsWithoutAbort(const std::function<bool()>& parse)
{
    StreamTrap log(std::clog); // WifiMode lists all its names there before it aborts.
    StreamTrap errors(std::cerr);
    try
    {
        const bool succeeded = parse();
        log.Release();
        errors.Release();
        return succeeded;
    }
    catch (const std::exception&) // Some parsers throw by themselves, through std::stoul().
    {
        return false;
    }
}

void
TrapAbortWhileLoading(int /* argc */, char** /* argv */, char** environment)
{
    constexpr std::string_view NAME = "NS_GLOBAL_VALUE=";
    // getenv() does not work yet.
    for (char** entry = environment; *entry && !g_globalValues; ++entry)
    {
        if (std::string_view(*entry).substr(0, NAME.size()) == NAME)
        {
            g_globalValues = *entry + NAME.size();
            g_terminate = std::set_terminate(&RefuseGlobalValues);
        }
    }
}

void
EndTrapWhileLoading()
{
    if (std::get_terminate() == &RefuseGlobalValues)
    {
        std::set_terminate(g_terminate);
    }
}

} // namespace ns3::rare
