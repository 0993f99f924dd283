// SPDX-License-Identifier: GPL-2.0-only

#ifndef PLOT_SCRIPT_H
#define PLOT_SCRIPT_H

#include "rare-event-report.h"

namespace ns3::rare
{

/**
 * @param report its probabilities are plotted, with a panel for each measure and unit
 * @param format "png", "svg" or "pdf"
 * @return a script for gnuplot, which writes the picture to its standard output
 */
std::string PlotScript(const RareEventReport& report, const std::string& format);

/**
 * @param script any text
 * @return whether it is as PlotScript() gave it, so that replacing it loses no work of the user's
 */
bool IsUntouchedScript(const std::string& script);

/**
 * @param file as for RareEventReport::WritePlot(); refused if its ending is unknown
 * @return the file of its script: the first of NAME.plt, NAME.2.plt and so on that is not the
 * user's
 */
std::string ScriptOf(const std::string& file);

} // namespace ns3::rare

#endif // PLOT_SCRIPT_H
