// SPDX-License-Identifier: GPL-2.0-only

#ifndef STUDY_SETTINGS_H
#define STUDY_SETTINGS_H

#include "ns3/guide-values.h"
#include "ns3/rare-event-choices.h"

#include <map>

namespace ns3::rare
{

/// The attributes of RareEventHelper, checked and parsed.
struct StudySettings
{
    RareEvent::Method method;             //!< Attribute Method
    RareEvent::Strategy strategy;         //!< Attribute Strategy
    RareEvent::Checkpoints checkpoints;   //!< Attribute Checkpoints
    RareEvent::StoppingRule stoppingRule; //!< Attribute StoppingRule
    double precision;                     //!< Attribute Precision
    double confidence;                    //!< Attribute Confidence
    double maxSeconds;                    //!< Attribute MaxSeconds
    double minProbability;                //!< Attribute MinProbability
    uint32_t jobs;                        //!< Attribute Jobs
    Time warmUp;                          //!< Attribute WarmUp
    std::vector<double> thresholds;       //!< Attribute Thresholds
    std::vector<double> factors;          //!< Attribute SplittingFactors, one for each threshold
    std::vector<UserGuide> guides;        //!< From AddGuide()
    RareEvent::TiltFrom tiltFrom;         //!< Attribute TiltFrom
    double tiltFraction;                  //!< Attribute TiltFraction
    Time minCycleLength;                  //!< Attribute MinCycleLength
    RareEvent::Refinement earlyStop;      //!< Attribute EarlyStop
    bool commonNumbers;                   //!< Attribute CommonRandomNumbers
    std::string resumeFile;               //!< Attribute ResumeFile
    bool mpi;                             //!< Attribute Mpi
    std::map<std::string, std::string>
        changed; //!< Attributes that shape the trials, if not the default
};

} // namespace ns3::rare

#endif // STUDY_SETTINGS_H
