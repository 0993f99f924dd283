// SPDX-License-Identifier: GPL-2.0-only

#ifndef ATTACHED_QUESTION_H
#define ATTACHED_QUESTION_H

#include <string>
#include <vector>

namespace ns3::rare
{

/// What an attached study is asked, as its user wrote it. A part that was not given is empty.
struct Question
{
    /// One part: a flag of rare-event-attach, and an attribute of RareEventSimulatorImpl.
    struct Part
    {
        /// @return the name of its attribute
        std::string Attribute() const;

        const char* flag;            //!< Its name, without the dashes
        std::string Question::*text; //!< Where it is kept
        const char* help;            //!< What it means
        bool isSwitch{false};        //!< Whether it is on or off, and needs no value
    };

    /// @return all parts
    static const std::vector<Part>& Parts();

    /// @return whether it names something to measure; if not, it asks for the list
    bool HasSubject() const;

    /// @return the same question, with each switch that is off made empty
    Question Normalized() const;

    /// @param text one of its parts @return that part as its user wrote it; empty if not given
    std::string Written(std::string Question::*text) const;

    /// Refuse the question if its parts exclude each other, or lack one that they need.
    void RequireConsistent() const;

    /// @param flag as it was written; it is refused because the question has no subject
    [[noreturn]] static void RefuseWithoutSubject(const std::string& flag);

    std::string queue;        //!< The Config path of some queues, or "all"
    std::string then;         //!< The later queues of a path
    std::string flow;         //!< As for FlowFilter::Parse()
    std::string trace;        //!< The Config path of some trace sources
    std::string measure;      //!< What to estimate; the loss if empty
    std::string levels;       //!< See RareEventMeasure::AtLevels()
    std::string quantiles;    //!< See RareEventMeasure::WithQuantiles()
    std::string reason;       //!< See RareEventMeasure::ForReason()
    std::string inARow;       //!< See RareEventMeasure::InARow()
    std::string buffers;      //!< See RareEventMeasure::AtBufferSizes()
    std::string extrapolate;  //!< Likewise
    std::string bufferFor;    //!< See RareEventHelper::MeasureBufferFor()
    std::string consecutive;  //!< See RareEventHelper::MeasureConsecutiveLoss()
    std::string offeredLoad;  //!< See RareEventMeasure::Indirectly()
    std::string inBytes;      //!< See RareEventMeasure::InBytes()
    std::string overTime;     //!< See RareEventMeasure::OverTime()
    std::string untilService; //!< See RareEventMeasure::UntilService()
    std::string name;         //!< See RareEventMeasure::Named()
};

} // namespace ns3::rare

#endif // ATTACHED_QUESTION_H
