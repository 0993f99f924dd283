// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_SIMULATOR_IMPL_H
#define RARE_EVENT_SIMULATOR_IMPL_H

#include "attached-question.h"
#include "rare-event-helper.h"

#include "ns3/default-simulator-impl.h"
#include "ns3/report-files.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Takes over a call of Simulator::Run() in a program that was not written for this module. It
 * lists the queues or answers a rare::Question, prints the result, and ends the process. Choose it
 * with
 * --SimulatorImplementationType=ns3::RareEventSimulatorImpl, or through rare-event-attach.
 */
class RareEventSimulatorImpl : public DefaultSimulatorImpl, private rare::Question
{
  public:
    /// @return the object TypeId
    static TypeId GetTypeId();

    void Run() override;

    /**
     * If the launcher has started a program that runs a study of its own, leave the program to
     * that.
     * @param study gets the launcher's flags
     * @param program gets what is known of the program
     * @return the files that the launcher was asked for; nothing if there is no launcher
     */
    static std::optional<rare::ReportFiles> StepAside(RareEventHelper& study,
                                                      rare::ProgramControl& program);

  private:
    /// @return the question that its attributes ask
    Question Asked() const;

    /// List the queues, or study. @param program what is known of the program
    void Attach(const rare::ProgramControl& program) const;

    std::string m_json; //!< Attribute Json
    std::string m_csv;  //!< Attribute Csv
    std::string m_plot; //!< Attribute Plot
    std::string m_html; //!< Attribute Html
    uint32_t m_call{1}; //!< Attribute Call
};

} // namespace ns3

#endif // RARE_EVENT_SIMULATOR_IMPL_H
