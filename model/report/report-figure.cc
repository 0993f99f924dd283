// SPDX-License-Identifier: GPL-2.0-only

// Charts as SVG. gnuplot could draw them, but a page must not depend on its being installed.

#include "report-figure.h"

#include "number-text.h"

#include "ns3/rare-event-error.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>

namespace ns3::rare
{
namespace
{

// The layout of a chart, in pixels.
constexpr double WIDTH = 760;
constexpr double LEFT = 78;
constexpr double RIGHT = WIDTH - 30;
constexpr double TOP = 34;
constexpr double BOTTOM = 254;
constexpr double LEGEND = BOTTOM + 58;
constexpr double ROW = 18;

constexpr std::size_t MOST_LETTERS = 92; //!< In a title or a legend, which would else be cut off
constexpr std::size_t MOST_NAMED = 12;   //!< Series in a legend

/// Okabe and Ito's, which readers with any colour blindness can tell apart.
constexpr std::array
    COLOURS{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"};

/// @return a coordinate as text
std::string
Pixels(double value)
{
    return Text(std::fixed, std::setprecision(1), value);
}

/// @return an element of text, which is shortened if need be and then has all of it as a tip
std::string
Label(const std::string& text, double x, double y, const std::string& attributes)
{
    const std::string whole = Printable(text);
    std::size_t end = 0;
    for (std::size_t letters = 0; end < whole.size(); ++end)
    {
        const bool beginsLetter = (static_cast<unsigned char>(whole[end]) & 0xc0) != 0x80;
        if (beginsLetter && ++letters > MOST_LETTERS)
        {
            break;
        }
    }
    return Text("<text x=\"",
                Pixels(x),
                "\" y=\"",
                Pixels(y),
                "\" ",
                attributes,
                ">",
                MarkupText(whole.substr(0, end)),
                end < whole.size() ? "...<title>" + MarkupText(whole) + "</title>" : "",
                "</text>\n");
}

/// Maps values to pixels, between round ends.
class Axis
{
  public:
    /// @param values that it must show @param from and @param to its ends, in pixels
    Axis(const std::vector<double>& values, bool logarithmic, double from, double to)
        : m_logarithmic(logarithmic),
          m_from(from),
          m_to(to)
    {
        const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
        m_low = values.empty() ? 0 : Scaled(*least);
        m_high = values.empty() ? 1 : Scaled(*greatest);
        if (m_high - m_low <= 1e-9 * std::abs(m_high))
        {
            const double margin = logarithmic ? 0.2 : m_high == 0 ? 1 : std::abs(m_high) / 2;
            m_low -= m_low == 0 && !logarithmic ? 0 : margin;
            m_high += margin;
        }
        const double rough = (m_high - m_low) / 7;
        const double decade = std::pow(10, std::floor(std::log10(rough)));
        m_step = decade * (rough > 5 * decade   ? 10
                           : rough > 2 * decade ? 5
                           : rough > decade     ? 2
                                                : 1);
        m_step = logarithmic ? std::max(m_step, 1.0) : m_step;
        m_low = m_step * std::floor(m_low / m_step + 1e-9);
        m_high = std::max(m_step * std::ceil(m_high / m_step - 1e-9), m_low + m_step);
    }

    /// @return where a value lies, or else the nearer end
    double At(double value) const
    {
        return m_from +
               (m_to - m_from) * std::clamp((Scaled(value) - m_low) / (m_high - m_low), 0.0, 1.0);
    }

    /// @return the values of its grid lines
    std::vector<double> Ticks() const
    {
        std::vector<double> ticks;
        const int64_t last = std::llround(m_high / m_step);
        for (int64_t i = std::llround(m_low / m_step); i <= last; ++i)
        {
            const double scaled = static_cast<double>(i) * m_step;
            ticks.push_back(m_logarithmic ? std::pow(10, scaled) : scaled);
            if (m_logarithmic && m_high - m_low <= 2 && i < last)
            {
                ticks.insert(ticks.end(), {2 * ticks.back(), 5 * ticks.back()});
            }
        }
        return ticks;
    }

    /// @return the label of a grid line
    std::string NameOf(double tick) const
    {
        return m_logarithmic ? Text(std::scientific, std::setprecision(0), tick)
               : tick >= 1000 && tick < 1e9 && m_step >= 1 ? Amount(tick)
                                                           : Text(std::setprecision(6), tick);
    }

  private:
    /// @return a value, or its logarithm
    double Scaled(double value) const
    {
        return m_logarithmic ? std::log10(std::max(value, 1e-300)) : value;
    }

    bool m_logarithmic; //!< Whether the axis is logarithmic
    double m_from;      //!< The pixel of its low end
    double m_to;        //!< That of its high end
    double m_low{0};    //!< Its low end, scaled
    double m_high{1};   //!< Its high end
    double m_step{1};   //!< Between its grid lines
};

/// @return the attributes with which a series is drawn
std::string
StrokeOf(const Chart::Series& series)
{
    return Text("fill=\"none\" stroke=\"",
                COLOURS[series.colour % COLOURS.size()],
                "\" ",
                series.style == Chart::THIN          ? R"(stroke-opacity="0.35")"
                : series.style == Chart::DASHED      ? R"(stroke-dasharray="6 4")"
                : series.style == Chart::OPEN_POINTS ? R"(stroke-width="1")"
                                                     : R"(stroke-width="2.2")");
}

/// @return the mark of one point of a series
std::string
Mark(const Chart::Series& series, double x, double y)
{
    return Text("<circle cx=\"",
                Pixels(x),
                "\" cy=\"",
                Pixels(y),
                "\" r=\"",
                series.style == Chart::OPEN_POINTS ? "3.5" : "1.8",
                "\" ",
                StrokeOf(series),
                "/>\n");
}

/// @return the elements of a series
std::string
Drawn(const Chart::Series& series, const Axis& x, const Axis& y)
{
    const bool joined = series.style != Chart::OPEN_POINTS && series.points.size() > 1;
    std::string line;
    std::string band;
    std::string marks;
    for (const Chart::Point& point : series.points)
    {
        const auto at = [&](double value) {
            return Pixels(x.At(point.x)) + "," + Pixels(y.At(value)) + " ";
        };
        line += at(point.y);
        if (point.upper > point.lower && joined)
        {
            band.insert(0, at(point.lower)).append(at(point.upper));
        }
        else if (point.upper > point.lower)
        {
            marks += Text("<polyline points=\"",
                          at(point.lower),
                          at(point.upper),
                          "\" ",
                          StrokeOf(series),
                          " opacity=\"0.5\"/>\n");
        }
        marks += !joined || series.style == Chart::POINTS
                     ? Mark(series, x.At(point.x), y.At(point.y))
                     : "";
    }
    return Text(band.empty() ? ""
                             : Text("<polygon points=\"",
                                    band,
                                    "\" fill=\"",
                                    COLOURS[series.colour % COLOURS.size()],
                                    "\" opacity=\"0.2\"/>\n"),
                joined ? Text("<polyline points=\"", line, "\" ", StrokeOf(series), "/>\n") : "",
                marks);
}

/// @return the elements of a legend @param[out] height of the chart with it
std::string
LegendOf(const Chart& chart, double& height)
{
    std::string svg;
    std::size_t named = 0;
    height = LEGEND;
    for (const Chart::Series& series : chart.series)
    {
        if (series.name.empty() || series.points.empty() || ++named > MOST_NAMED)
        {
            continue;
        }
        const double middle = height - 4;
        svg += series.style == Chart::OPEN_POINTS
                   ? Mark(series, LEFT + 12, middle)
                   : Text("<path d=\"M", LEFT, " ", middle, "h24\" ", StrokeOf(series), "/>\n");
        svg += Label(series.name, LEFT + 32, height, "");
        height += ROW;
    }
    if (named > MOST_NAMED)
    {
        svg += Label(Text("and ", named - MOST_NAMED, " more"), LEFT + 32, height, "");
        height += ROW;
    }
    return svg;
}

/// @return the elements of a chart @param[out] height its own
std::string
Drawn(const Chart& chart, double& height)
{
    std::vector<double> xs;
    std::vector<double> ys(chart.logarithmic ? 0 : 1, 0);
    for (const Chart::Series& series : chart.series)
    {
        for (const Chart::Point& point : series.points)
        {
            xs.push_back(point.x);
            ys.push_back(point.y);
            // An untrusted interval may span many decades, and is cut off instead.
            if (point.upper > point.lower && series.style != Chart::OPEN_POINTS)
            {
                ys.insert(ys.end(), {point.lower > 0 ? point.lower : point.y, point.upper});
            }
        }
    }
    if (chart.xLabel.empty() && !xs.empty())
    {
        xs.insert(xs.end(), {0, *std::max_element(xs.begin(), xs.end()) + 1});
    }
    const Axis x(xs, false, LEFT, RIGHT);
    const Axis y(ys, chart.logarithmic, BOTTOM, TOP);
    const std::string centred = R"(text-anchor="middle")";
    const char* grid = "\" stroke=\"#ddd\"/>\n";
    std::string svg = Label(chart.title, 8, 20, R"(font-weight="bold")");
    for (const double tick : chart.xLabel.empty() ? std::vector<double>() : x.Ticks())
    {
        svg += Text("<path d=\"M", Pixels(x.At(tick)), " ", TOP, "V", BOTTOM, grid);
        svg += Label(x.NameOf(tick), x.At(tick), BOTTOM + 17, centred);
    }
    for (const double tick : y.Ticks())
    {
        svg += Text("<path d=\"M", LEFT, " ", Pixels(y.At(tick)), "H", RIGHT, grid);
        svg += Label(y.NameOf(tick), LEFT - 6, y.At(tick) + 4, R"(text-anchor="end")");
    }
    svg += Label(chart.xLabel, (LEFT + RIGHT) / 2, BOTTOM + 36, centred);
    svg +=
        Label(chart.yLabel, -(TOP + BOTTOM) / 2, 16, centred + R"svg( transform="rotate(-90)")svg");
    for (const Chart::Series& series : chart.series)
    {
        svg += Drawn(series, x, y);
    }
    return svg + LegendOf(chart, height);
}

} // namespace

std::string
MarkupText(const std::string& text)
{
    std::string escaped;
    for (const char letter : Printable(text))
    {
        escaped += letter == '&'    ? "&amp;"
                   : letter == '<'  ? "&lt;"
                   : letter == '>'  ? "&gt;"
                   : letter == '"'  ? "&quot;"
                   : letter == '\'' ? "&#39;"
                                    : std::string(1, letter);
    }
    // XML allows neither U+FFFE nor U+FFFF.
    for (const char* letter : {"\xef\xbf\xbe", "\xef\xbf\xbf"})
    {
        for (std::size_t at = 0; (at = escaped.find(letter, at)) != std::string::npos;)
        {
            escaped.replace(at, 3, "?");
        }
    }
    return escaped;
}

std::string
SvgOf(const std::vector<Chart>& charts)
{
    std::string body;
    double top = 0;
    for (const Chart& chart : charts)
    {
        double height = 0;
        body += Text("<g transform=\"translate(0 ", top, ")\">\n", Drawn(chart, height), "</g>\n");
        top += height;
    }
    return Text(R"(<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label=")",
                MarkupText(charts.empty() ? "" : charts[0].title),
                "\" width=\"",
                WIDTH,
                "\" height=\"",
                top,
                "\" viewBox=\"0 0 ",
                WIDTH,
                " ",
                top,
                R"(" font-family="sans-serif" font-size="12">)",
                "\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
                body,
                "</svg>\n");
}

} // namespace ns3::rare
