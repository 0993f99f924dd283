// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_SETTINGS_H
#define STUDY_SETTINGS_H

#include "ns3/measure-spec.h"
#include "ns3/rare-event-choices.h"

#include <chrono>
#include <cmath>
#include <map>

namespace ns3::rare
{

/// How the program that is studied can be had again, and what has gone before the study.
struct ProgramControl
{
    /// If set, builds the network anew, in a worker, and returns its measures
    std::function<MeasureList()> rebuild;
    /// Whether the program may be started again, if it has no such function
    bool restartable{false};
    /// Whether that is done without being asked for, as when the study is attached
    bool restartsByDefault{false};
    /// If set, a worker lets the program go on after its run; the flag is raised at its next run
    void (*carryOn)(bool& runsAgain){nullptr};
    /// The random draws that made its set-up, if they were counted before the study was called
    std::optional<uint64_t> draws;
    /// Which call of Simulator::Run() is studied, from 1 on
    uint32_t call{1};
    /// Which call of RareEventHelper::Run() this is, from 1 on; 0 if the study is attached
    uint32_t study{0};
    /// If the study is attached: the flags that ask its question, and their values
    std::map<std::string, std::string> question;
    /// That has started the launcher, if there is one; see RareEventReport
    std::string command;
    /// When the time limit began to run
    std::chrono::steady_clock::time_point began{std::chrono::steady_clock::now()};
    /// The CPU time that was spent for the study before it was called
    double cpuSeconds{0};
    /// Whether measures whose queues get no packet in the survey are left out
    bool dropsIdleQueues{false};
    /// If set, gets the report as it stands after the survey
    std::function<void(RareEventReport)> preview;
};

/**
 * @param program tells when the study began
 * @param maxSeconds its time limit
 * @return when it must end
 */
inline std::chrono::steady_clock::time_point
DeadlineOf(const ProgramControl& program, double maxSeconds)
{
    return program.began + std::chrono::nanoseconds(std::llround(std::min(maxSeconds, 1e9) * 1e9));
}

/// The attributes of RareEventHelper, checked and parsed.
struct StudySettings
{
    std::string method;                   //!< Attribute Method, by its name
    RareEvent::Strategy strategy;         //!< Attribute Strategy
    RareEvent::Checkpoints checkpoints;   //!< Attribute Checkpoints
    RareEvent::StoppingRule stoppingRule; //!< Attribute StoppingRule
    RareEvent::SetUp setUp;               //!< Attribute SetUp
    double precision;                     //!< Attribute Precision
    double confidence;                    //!< Attribute Confidence
    double maxSeconds;                    //!< Attribute MaxSeconds
    double minProbability;                //!< Attribute MinProbability
    uint32_t jobs;                        //!< Attribute Jobs
    Time warmUp;                          //!< Attribute WarmUp
    std::vector<double> thresholds;       //!< Attribute Thresholds
    std::vector<double> factors;          //!< Attribute SplittingFactors, one for each threshold
    RareEvent::TiltFrom tiltFrom;         //!< Attribute TiltFrom
    double tiltFraction;                  //!< Attribute TiltFraction
    Time minCycleLength;                  //!< Attribute MinCycleLength
    RareEvent::Refinement earlyStop;      //!< Attribute EarlyStop
    bool commonNumbers;                   //!< Attribute CommonRandomNumbers
    std::string resumeFile;               //!< Attribute ResumeFile
    bool mpi;                             //!< Attribute Mpi
    std::string paths;                    //!< Attribute Paths
    /// The attributes that shape the trials, where they are not at their defaults
    std::map<std::string, std::string> changed;
    ProgramControl program; //!< What is known of the program

    /// @return whether the study chooses the method
    bool Chooses() const
    {
        return method == "auto";
    }
};

} // namespace ns3::rare

#endif // STUDY_SETTINGS_H
