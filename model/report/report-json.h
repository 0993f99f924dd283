// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPORT_JSON_H
#define REPORT_JSON_H

#include "json-text.h"
#include "rare-event-report.h"

namespace ns3::rare
{

/// @param json as RareEventReport::WriteJson() writes it @return the report; throws if it is none
RareEventReport ReportFrom(const Json& json);

} // namespace ns3::rare

#endif // REPORT_JSON_H
