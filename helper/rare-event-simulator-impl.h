// SPDX-License-Identifier: GPL-2.0-only

#ifndef RARE_EVENT_SIMULATOR_IMPL_H
#define RARE_EVENT_SIMULATOR_IMPL_H

#include "ns3/default-simulator-impl.h"
#include "ns3/report-files.h"

namespace ns3
{

/**
 * @ingroup rare-event
 * Takes over the first Simulator::Run() of a program that was not written for this module. It
 * lists the queues or studies some, prints the result, and ends the process. Choose it with
 * --SimulatorImplementationType=ns3::RareEventSimulatorImpl, or through rare-event-attach.
 */
class RareEventSimulatorImpl : public DefaultSimulatorImpl
{
  public:
    /// The environment variable through which rare-event-attach hands over its flags, as JSON
    static constexpr const char* HANDOVER = "RARE_EVENT_ATTACH";

    /// @return the object TypeId
    static TypeId GetTypeId();

    void Run() override;

  private:
    /// Take over what rare-event-attach was told, if it started the program.
    void ReadHandover();

    /// List or study the queues.
    void Attach() const;

    std::string m_queue;    //!< Attribute Queue
    std::string m_measure;  //!< Attribute Measure
    std::string m_levels;   //!< Attribute Levels
    std::string m_json;     //!< Attribute Json
    std::string m_csv;      //!< Attribute Csv
    std::string m_plot;     //!< Attribute Plot
    bool m_attached{false}; //!< Whether Run() is now the ordinary one, as the workers need it
};

} // namespace ns3

#endif // RARE_EVENT_SIMULATOR_IMPL_H
