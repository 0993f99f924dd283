// SPDX-License-Identifier: GPL-2.0-only

#ifndef REPORT_FIGURE_H
#define REPORT_FIGURE_H

#include <string>
#include <vector>

namespace ns3::rare
{

/// Some series of points on common axes.
struct Chart
{
    /// How a series is drawn.
    enum Style
    {
        LINE,        //!< A line, over the band of its intervals
        THIN,        //!< A faint line: one of the paths behind a mean
        DASHED,      //!< What is ordinary, for comparison
        POINTS,      //!< As LINE, with a dot at each point
        OPEN_POINTS, //!< Circles with a bar for each interval: values that are not trusted
    };

    /// A value, with its interval if that is not empty.
    struct Point
    {
        double x;        //!< Where
        double y;        //!< The value
        double lower{0}; //!< The interval's lower end
        double upper{0}; //!< Its upper end
    };

    /// Points that belong together.
    struct Series
    {
        std::string name;            //!< In the legend; empty to be left out there
        Style style;                 //!< How they are drawn
        std::size_t colour{0};       //!< Series of one thing share it
        std::vector<Point> points{}; //!< By ascending x
    };

    std::string title;            //!< Above it
    std::string xLabel;           //!< Empty if the positions mean nothing
    std::string yLabel;           //!< Likewise
    bool logarithmic{false};      //!< Whether the y axis is; otherwise it includes 0
    std::vector<Series> series{}; //!< Later ones lie on top
};

/// Some charts, with the text that goes before them.
struct Figure
{
    /// What a figure shows.
    enum Kind
    {
        CONVERGENCE, //!< An estimate against the effort
        PATHS,       //!< How the event comes about
    };

    Kind kind;                           //!< What it shows
    std::vector<std::string> paragraphs; //!< Its text
    std::vector<Chart> charts;           //!< Its charts
    std::string command{};               //!< For the reader to run, if any
};

/// @param charts any @return an SVG element with one below the other, fit for a file or for HTML
std::string SvgOf(const std::vector<Chart>& charts);

/// @param text a user's @return it as the content of an XML or HTML element or attribute
std::string MarkupText(const std::string& text);

} // namespace ns3::rare

#endif // REPORT_FIGURE_H
