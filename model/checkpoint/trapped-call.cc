// SPDX-License-Identifier: GPL-2.0-only

#include "trapped-call.h"

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

namespace ns3::rare
{
namespace
{

TrappedCall::Answer g_answer = nullptr; //!< See TrappedCall::HandTo()

/// The handler of SIGSYS. The call's arguments and its result are in the saved registers.
void
OnTrap(int /* signal */, [[maybe_unused]] siginfo_t* info, [[maybe_unused]] void* context)
{
    const int callersError = errno;
#if defined(__x86_64__) && defined(__LP64__)
    greg_t* saved = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
    saved[REG_RAX] =
        g_answer({info->si_syscall,
                  {saved[REG_RDI], saved[REG_RSI], saved[REG_RDX], saved[REG_R10], saved[REG_R8]}});
#elif defined(__aarch64__)
    auto* saved = static_cast<ucontext_t*>(context)->uc_mcontext.regs;
    TrappedCall call{info->si_syscall, {}};
    for (std::size_t i = 0; i < call.arguments.size(); ++i)
    {
        call.arguments[i] = static_cast<long>(saved[i]);
    }
    saved[0] = static_cast<unsigned long long>(g_answer(call));
#else
    GiveUp(CANNOT_REWIND); // Only a rewind's filter traps here.
#endif
    errno = callersError;
}

/// Calling this overwrites the registers and the words of the stack that hold arguments.
void (*const volatile g_overwrite)(long, long, long, long, long, long, long) =
    [](long, long, long, long, long, long, long) {};

} // namespace

void
GiveUp(int status, std::string_view words)
{
    if (!words.empty())
    {
        Unfiltered(SYS_write, STDERR_FILENO, "\n", 1);
        Unfiltered(SYS_write, STDERR_FILENO, words.data(), words.size());
    }
    Unfiltered(SYS_exit_group, status);
    std::abort();
}

void
TrappedCall::HandTo(Answer answer)
{
    g_answer = answer;
    struct sigaction action = {};
    action.sa_sigaction = &OnTrap;
    action.sa_flags = SA_SIGINFO | SA_NODEFER; // An answer may leave by longjmp().
    sigaction(SIGSYS, &action, nullptr);
    sigaddset(&action.sa_mask, SIGSYS);
    sigprocmask(SIG_UNBLOCK, &action.sa_mask, nullptr);
}

long
TrappedCall::Make() const
{
    const auto [first, second, third, fourth, fifth] = arguments;
    const long result = syscall(number, first, second, third, fourth, fifth, long{PASSWORD});
    // Left in its register, the password would let the program's next call through.
    g_overwrite(0, 0, 0, 0, 0, 0, 0);
    return result == -1 ? -errno : result;
}

} // namespace ns3::rare
