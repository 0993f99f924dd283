// SPDX-License-Identifier: GPL-2.0-only

#ifndef SET_UP_LOOK_H
#define SET_UP_LOOK_H

#include "ordinary-blocks.h"

namespace ns3::rare
{

/// A class of streams, as a set-up drew from it.
struct SetUpClass
{
    uint64_t key;               //!< See StreamClass
    bool polar;                 //!< Likewise
    bool uniform;               //!< Whether its streams are UniformRandomVariables
    std::size_t streams;        //!< That were drawn from
    std::size_t positions;      //!< The uniforms that each of those gave, at least
    std::array<char, 160> name; //!< Of the first of them
};

/// What one ordinary run showed of a measure.
struct SetUpPart : Replication
{
    /// What it showed of the simulation. Only the first part has this.
    struct Model
    {
        int64_t lastPacket;                 //!< The tick of that; of the last event if it had none
        std::size_t lateTimers;             //!< Set at the start, and due after SetUpLook::until
        double cpuSeconds;                  //!< Of the set-up and the run
        std::size_t classCount;             //!< The entries of the array below
        std::array<SetUpClass, 16> classes; //!< The first that the set-up drew from
    };

    OrdinaryBlocks blocks; //!< Those with traffic
    Model model;           //!< See Model
};

/// Builds a network, perhaps with one draw forced, and watches one ordinary run of it.
struct SetUpLook : TaskOf<SetUpLook, SetUpPart>
{
    void Transfer(PlanArchive& archive) override
    {
        archive(plans, block, until, mostEvents, key, position, end, negative, chance);
    }

    std::size_t Count() const override
    {
        return plans.size();
    }

    SetUpDraws SetUpOf(const Job& job) const override;

    /**
     * @param job the only one
     * @param parts take the findings, one for each plan
     */
    void Work(const Job& job, SetUpPart* parts);

    std::vector<TrialPlan> plans;     //!< Of the measures
    int64_t block{1};                 //!< See ScreenRun
    int64_t until{0};                 //!< The tick at which traffic ends; 0 for the run's own
    uint64_t mostEvents{UINT64_MAX};  //!< After which the run is cut off
    double cpuSeconds{0};             //!< See SetUpDraws
    uint64_t key{0};                  //!< Of the class whose streams all get the forced draw
    std::size_t position{0};          //!< The uniforms that each gives before it
    DrawBand::End end{DrawBand::LOW}; //!< See DrawBand::At()
    bool negative{false};             //!< Likewise
    double chance{0};                 //!< Likewise; 0 if nothing is forced
};

} // namespace ns3::rare

#endif // SET_UP_LOOK_H
