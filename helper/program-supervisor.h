// SPDX-License-Identifier: GPL-2.0-only

#ifndef PROGRAM_SUPERVISOR_H
#define PROGRAM_SUPERVISOR_H

#include "file-guard.h"

#include <chrono>
#include <list>

namespace ns3::rare
{

/// The launcher's side of a LauncherLink: it answers the program that it has started.
class ProgramSupervisor
{
  public:
    /// How a program went.
    struct Outcome
    {
        int status{0};      //!< As from wait()
        bool began{false};  //!< Whether it came to its study
        bool done{false};   //!< Whether it gave its report
        bool failed{false}; //!< Whether it printed an error
        bool late{false};   //!< Whether it was killed, for not getting there in time
        uint32_t runs{0};   //!< Its calls of Simulator::Run() before the study
    };

    ProgramSupervisor();

    ProgramSupervisor(const ProgramSupervisor&) = delete;
    ProgramSupervisor& operator=(const ProgramSupervisor&) = delete;
    ~ProgramSupervisor();

    /// @return the name of its socket, for the hand-over
    const std::string& Name() const
    {
        return m_name;
    }

    /**
     * Signals that ask for an end are passed on to the program meanwhile.
     * @param child the program, or a script that starts it
     * @param deadline by which its study must have begun
     * @return how it went, once the child and the program have ended
     */
    Outcome Watch(pid_t child, std::chrono::steady_clock::time_point deadline);

  private:
    /// Answer a connection that is waiting.
    void Accept();

    const std::string m_name;      //!< See Name()
    const int m_socket;            //!< That listens
    std::list<FileGuard> m_guards; //!< Of each ns-3 program that runs
    pid_t m_program{0};            //!< The latest such program
    int m_study{-1};   //!< The connection of the program that is studied, while that runs
    Outcome m_outcome; //!< So far
};

} // namespace ns3::rare

#endif // PROGRAM_SUPERVISOR_H
