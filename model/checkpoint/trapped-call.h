// SPDX-License-Identifier: GPL-2.0-only

#ifndef TRAPPED_CALL_H
#define TRAPPED_CALL_H

#include <array>
#include <cstdint>
#include <string_view>
#include <type_traits>

namespace ns3::rare
{

/// The exit statuses by which a worker tells why it gave up.
enum WorkerExit
{
    BAD_INPUT = 71,     //!< RareEventError was thrown; its message went to standard error
    CANNOT_REWIND = 72, //!< The simulation did what a rewind cannot undo, or read its own output
    WANTS_INPUT = 74,   //!< It has read all that was fetched of the pipe that its last words name
    CUT_OFF = 75,       //!< It needs what no trial can have; its last words say what
};

/**
 * End a worker. This allocates nothing, so a signal handler may call it.
 * @param status why
 * @param words become the last line of its standard error
 */
[[noreturn]] void GiveUp(int status, std::string_view words = {});

/// A system call that a seccomp filter has stopped, so that the module can answer it.
struct TrappedCall
{
#if (defined(__x86_64__) && defined(__LP64__)) || defined(__aarch64__)
    static constexpr bool SUPPORTED = true; //!< Whether this processor's registers are known
#else
    static constexpr bool SUPPORTED = false; //!< Whether this processor's registers are known
#endif

    /// As its sixth argument, this lets a call through all filters of a worker.
    static constexpr uint32_t PASSWORD = 0x72617265;

    /// Gives the result of a call, or minus its errno. It must not allocate: malloc may be busy.
    using Answer = long (*)(const TrappedCall&);

    /// @param answer gets all trapped calls from now on
    static void HandTo(Answer answer);

    /// Make the call past the filters. @return its result, or minus its errno
    long Make() const;

    /// @param index of an argument @return it, as a descriptor or as flags
    int Number(std::size_t index) const
    {
        return static_cast<int>(arguments[index]);
    }

    /// @param index of an argument @return it, as a pointer
    template <typename T>
    T* Pointer(std::size_t index) const
    {
        return reinterpret_cast<T*>(arguments[index]); // NOLINT(performance-no-int-to-ptr)
    }

    long number;                   //!< Such as SYS_read
    std::array<long, 5> arguments; //!< The first five
};

/**
 * Make a system call past the filters of a worker.
 * @param number such as SYS_read
 * @param arguments at most five numbers or pointers
 * @return its result, or minus its errno
 */
template <typename... Arguments>
long
Unfiltered(long number, Arguments... arguments)
{
    [[maybe_unused]] const auto word = [](auto argument) {
        if constexpr (std::is_pointer_v<decltype(argument)>)
        {
            return reinterpret_cast<long>(argument);
        }
        else
        {
            return static_cast<long>(argument);
        }
    };
    return TrappedCall{number, {word(arguments)...}}.Make();
}

} // namespace ns3::rare

#endif // TRAPPED_CALL_H
