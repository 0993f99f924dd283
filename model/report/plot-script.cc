// SPDX-License-Identifier: GPL-2.0-only

#include "plot-script.h"

#include "number-text.h"
#include "report-layout.h"

#include "ns3/classic-locale.h"
#include "ns3/gnuplot.h"
#include "ns3/rare-event-error.h"
#include "ns3/split-mix.h"

#include <algorithm>
#include <iomanip>

namespace ns3::rare
{

namespace
{

/// @return text for double quotes, in which gnuplot would expand escapes and run back quotes
std::string
Escaped(const std::string& text)
{
    std::string escaped;
    for (const char letter : Printable(text))
    {
        // A label's backslashes are read twice.
        escaped += letter == '"'    ? "\\042"
                   : letter == '`'  ? "\\140"
                   : letter == '\\' ? "\\134"
                   : letter == '@'  ? "\\100"
                                    : std::string(1, letter);
    }
    return escaped;
}

/**
 * Add a curve: a band and a line through its trusted points, and the others as open circles.
 * @param plot its panel
 * @param curve the estimates
 * @param number of the curve in the panel, from 1
 * @param block a name for its data
 */
void
AddCurve(Gnuplot& plot, const Curve& curve, std::size_t number, const std::string& block)
{
    const std::string colour = Text("linecolor ", number);
    const std::string title = Escaped(curve[0].subject);
    Gnuplot2dDataset trusted(title);
    Gnuplot2dDataset doubtful(Text(title, title.empty() ? "" : ", ", "not trusted"));
    trusted.SetStyle(Gnuplot2dDataset::LINES_POINTS);
    trusted.SetExtra(colour + " linewidth 1.5 pointtype 7 pointsize 0.6");
    doubtful.SetStyle(Gnuplot2dDataset::POINTS);
    doubtful.SetExtra(colour + " pointtype 6");
    std::string band;
    std::size_t banded = 0;
    for (const RareEventEstimate& point : curve)
    {
        const double x = point.level.value_or(number);
        const double y = point.value.value_or(0);
        (point.trusted ? trusted : doubtful).Add(x, y);
        if (point.trusted)
        {
            band += Text(std::setprecision(9),
                         x,
                         " ",
                         y,
                         " ",
                         point.lower.value_or(y),
                         " ",
                         point.upper.value_or(y),
                         "\n");
            ++banded;
        }
    }
    if (banded > 0)
    {
        plot.AppendExtra(Text(block, " << END\n", band, "END"));
        Gnuplot2dFunction interval("", block + (banded > 1 ? " using 1:3:4" : " using 1:2:3:4"));
        interval.SetExtra(Text("notitle with ",
                               banded > 1 ? "filledcurves fillstyle transparent solid 0.3 noborder "
                                          : "yerrorbars pointsize 0 ",
                               colour));
        plot.AddDataset(interval);
        plot.AddDataset(trusted);
    }
    if (banded < curve.size())
    {
        plot.AddDataset(doubtful);
    }
}

/// Write the commands of a panel.
void
WritePanel(const Panel& panel, std::ostream& script)
{
    Gnuplot plot("", Escaped(panel.title));
    plot.SetLegend(panel.xLabel.empty() ? " " : panel.xLabel, panel.yLabel);
    plot.SetExtra(panel.xLabel.empty()
                      ? Text("unset xtics\nset xrange [0:", panel.curves.size() + 1, "]")
                      : "set xtics\nset autoscale x");
    for (std::size_t i = 0; i < panel.curves.size(); ++i)
    {
        AddCurve(plot, panel.curves[i], i + 1, Text("$band", i + 1));
    }
    plot.GenerateOutput(script);
}

/// @return the commands of a script, with a last line that shows whether they were changed
std::string
Sealed(const std::string& commands)
{
    return Text(commands,
                "# The next plot replaces this file, unless you change it. ",
                (Digest() << commands).Hex(),
                "\n");
}

} // namespace

std::string
PlotScript(const RareEventReport& report, const std::string& format)
{
    const std::vector<Panel> panels = PanelsOf(report);
    const std::size_t rows = std::max<std::size_t>(panels.size(), 1);
    const ClassicLocale classic;
    std::ostringstream script;
    script << std::setprecision(9) << "# gnuplot THIS_FILE > picture." << format
           << "\nset encoding utf8\nset terminal "
           << (format == "pdf" ? Text("pdfcairo size 7,", 4 * rows)
                               : Text(format == "png" ? "pngcairo" : "svg",
                                      " background 'white' size 800,",
                                      480 * rows))
           << " noenhanced\nset logscale y\nset format y '%.0e'\nset grid\nset key below height "
              "1\nset "
              "multiplot layout "
           << rows << ",1\n";
    for (const Panel& panel : panels)
    {
        WritePanel(panel, script);
    }
    if (panels.empty())
    {
        script << "set title 'The report has no value to plot'\nplot [0:1] [1e-9:1] NaN notitle\n";
    }
    script << "unset multiplot\n";
    return Sealed(script.str());
}

bool
IsUntouchedScript(const std::string& script)
{
    return script == Sealed(script.substr(0, script.rfind('#')));
}

} // namespace ns3::rare
