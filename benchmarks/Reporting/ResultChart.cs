using System.Xml.Linq;
using Ingest.Benchmarks.Harness;

namespace Ingest.Benchmarks.Reporting;

/// <summary>Rates as bars, ours beside the baselines, in a picture that suits light and dark pages.</summary>
internal static class ResultChart
{
    private const int Width = 760;
    private const int BarStart = 340;
    private const int LongestBar = 360;
    private const int LineHeight = 24;

    private const string Style = """
        text { font: 13px system-ui, sans-serif; fill: #24292f } .title { font-size: 15px; font-weight: 600 } .layout { font-weight: 600 }
        .page { fill: #fff } .ours { fill: #0969da } .beside { fill: #afb8c1 }
        @media (prefers-color-scheme: dark) { text { fill: #e6edf3 } .page { fill: #0d1117 } .ours { fill: #4493f8 } .beside { fill: #57606a } }
        """;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static string ToSvg(IEnumerable<Result> results)
    {
        List<XElement> marks = [];
        var y = 4;
        foreach (
            var panel in results.Where(result => result.ChartTitle is not null).GroupBy(result => result.ChartTitle)
        )
        {
            marks.Add(Text(16, y += LineHeight, $"{panel.Key}, million records a second", "title"));
            var scale = LongestBar / panel.Max(result => Math.Max(result.Ours.Value, result.Beside!.Value));
            foreach (var layout in panel.GroupBy(result => result.Workload))
            {
                marks.Add(Text(16, (y += 8) + LineHeight, layout.Key, "layout"));
                foreach (
                    var (index, side) in layout.Select(result => result.Beside!).Prepend(layout.First().Ours).Index()
                )
                {
                    var length = Math.Round(side.Value * scale);
                    marks.Add(Text(80, y += LineHeight, side.Name));
                    marks.Add(Rectangle(BarStart, y - 14, length, 18, index == 0 ? "ours" : "beside"));
                    marks.Add(Text(BarStart + length + 6, y, ResultTable.Number(side.Value)));
                }
            }

            y += LineHeight - 4;
        }

        var picture = new XElement(
            Svg + "svg",
            new XAttribute("viewBox", $"0 0 {Width} {y}"),
            new XAttribute("width", Width),
            new XAttribute("role", "img")
        );
        picture.Add(
            new XElement(Svg + "title", "Ingest's rates beside its baselines"),
            new XElement(Svg + "style", Style),
            Rectangle(0, 0, Width, y, "page"),
            marks
        );
        return $"{picture}\n";
    }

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
