namespace Ingest.Benchmarks.Harness;

/// <summary>What a figure must reach, and what it should.</summary>
internal sealed record Target(double Must, double? Aim, bool IsUpperBound)
{
    public static Target AtLeast(double must, double? aim = null) => new(must, aim, IsUpperBound: false);

    public static Target AtMost(double must, double? aim = null) => new(must, aim, IsUpperBound: true);

    public bool IsWithin(double bound, double figure) => IsUpperBound ? figure <= bound : figure >= bound;
}

/// <summary>One measured side of a comparison.</summary>
internal sealed record Side(string Name, double Value, string Unit)
{
    public const string RateUnit = "M records/s";

    public static Side Rate(string name, long recordCount, double seconds) =>
        new(name, recordCount / seconds / 1e6, RateUnit);

    public static Side Seconds(string name, double seconds) => new(name, seconds, "s");
}

/// <summary>
/// One line of the table. Its figure is the ratio of the two sides, or our side alone if there is no other.
/// </summary>
internal sealed record Result(string Workload, Side Ours, Side? Beside, Target? Target)
{
    /// <summary>Results with the same title are drawn together in the chart.</summary>
    public string? ChartTitle { get; init; }

    public double Figure => Ours.Value / (Beside?.Value ?? 1);

    public bool IsMissed => Target is not null && !Target.IsWithin(Target.Must, Figure);
}
