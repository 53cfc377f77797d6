using System.Xml.Linq;
using Ingest.Benchmarks.Harness;

namespace Ingest.Benchmarks.Reporting;

/// <summary>Rates as bars, ours beside the baselines, in a picture that suits light and dark pages.</summary>
internal sealed class ResultChart
{
    private const int Width = 760;
    private const int BarStart = 340;
    private const int LongestBar = 360;
    private const int LineHeight = 24;

    private const string Style = """
        text { font: 13px system-ui, sans-serif; fill: #24292f }
        .title { font-size: 15px; font-weight: 600 } .layout { font-weight: 600 }
        .page { fill: #fff } .ours { fill: #0969da } .beside { fill: #afb8c1 }
        @media (prefers-color-scheme: dark) {
          text { fill: #e6edf3 } .page { fill: #0d1117 } .ours { fill: #4493f8 } .beside { fill: #57606a }
        }
        """;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    private readonly List<XElement> _marks = [];

    /// <summary>The baseline of the text that was drawn last.</summary>
    private int _y = 4;

    public static string ToSvg(IEnumerable<Result> results)
    {
        var chart = new ResultChart();
        var panels = results.Where(result => result.ChartTitle is not null).GroupBy(result => result.ChartTitle!);
        foreach (var panel in panels)
        {
            chart.DrawPanel(panel.Key, [.. panel]);
        }

        return $"{chart.ToPicture()}\n";
    }

    private void DrawPanel(string title, Result[] results)
    {
        _y += LineHeight;
        _marks.Add(Text(16, _y, $"{title}, million records a second", "title"));

        var scale = LongestBar / results.Max(result => Math.Max(result.Ours.Value, result.Beside!.Value));
        foreach (var layout in results.GroupBy(result => result.Workload))
        {
            _y += 8;
            _marks.Add(Text(16, _y + LineHeight, layout.Key, "layout"));
            DrawBar(layout.First().Ours, scale, "ours");
            foreach (var result in layout)
            {
                DrawBar(result.Beside!, scale, "beside");
            }
        }

        _y += LineHeight - 4;
    }

    private void DrawBar(Side side, double scale, string style)
    {
        var length = Math.Round(side.Value * scale);
        _y += LineHeight;
        _marks.Add(Text(80, _y, side.Name));
        _marks.Add(Rectangle(BarStart, _y - 14, length, 18, style));
        _marks.Add(Text(BarStart + length + 6, _y, ResultTable.Number(side.Value)));
    }

    private XElement ToPicture() =>
        new(
            Svg + "svg",
            new XAttribute("viewBox", $"0 0 {Width} {_y}"),
            new XAttribute("width", Width),
            new XAttribute("role", "img"),
            new XElement(Svg + "title", "Ingest's rates beside its baselines"),
            new XElement(Svg + "style", Style),
            Rectangle(0, 0, Width, _y, "page"),
            _marks
        );

    private static XElement Text(double x, double y, string text, string? style = null) =>
        Mark("text", x, y, style, text);

    private static XElement Rectangle(double x, double y, double width, double height, string style) =>
        Mark(
            "rect",
            x,
            y,
            style,
            new XAttribute("width", width),
            new XAttribute("height", height),
            new XAttribute("rx", 3)
        );

    private static XElement Mark(string name, double x, double y, string? style, params object[] content) =>
        new(
            Svg + name,
            new XAttribute("x", x),
            new XAttribute("y", y),
            style is null ? null : new XAttribute("class", style),
            content
        );
}
