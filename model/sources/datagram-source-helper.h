// SPDX-License-Identifier: GPL-2.0-only

#ifndef DATAGRAM_SOURCE_HELPER_H
#define DATAGRAM_SOURCE_HELPER_H

#include "ns3/application-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <string>

namespace ns3
{

/**
 * @ingroup rare-event
 * Base of the helpers that install a DatagramSource. It has the interface of ApplicationHelper,
 * which ns-3 lacks before release 3.42.
 */
class DatagramSourceHelper
{
  public:
    /**
     * Set an attribute of the applications that are installed from now on.
     * @param name the attribute
     * @param value its value; given as a string, a random variable is made anew for each
     */
    void SetAttribute(const std::string& name, const AttributeValue& value);

    /**
     * @param node where to install an application
     * @return the application
     */
    ApplicationContainer Install(Ptr<Node> node) const;

    /**
     * @param nodes where to install one application each
     * @return the applications
     */
    ApplicationContainer Install(const NodeContainer& nodes) const;

    /**
     * Fix the random streams of all applications of this helper's type on some nodes.
     * @param nodes the nodes
     * @param stream the first stream index to use
     * @return the number of indices used
     */
    int64_t AssignStreams(const NodeContainer& nodes, int64_t stream) const;

  protected:
    /**
     * @param type a subclass of DatagramSource
     * @param remote the destination
     */
    DatagramSourceHelper(TypeId type, const Address& remote);

  private:
    ObjectFactory m_factory; //!< Makes the applications
};

} // namespace ns3

#endif // DATAGRAM_SOURCE_HELPER_H
