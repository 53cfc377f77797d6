namespace Ingest.Parsers.Diagnostics;

/// <summary>
/// What the caller calls each option, for messages that advise changing one. The defaults are the names of the
/// properties; a program with flags of its own gives those.
/// </summary>
internal sealed record OptionNames
{
    public static readonly OptionNames Default = new();

    public string ImportPaths { get; init; } = nameof(ImportPaths);

    public string BareType { get; init; } = nameof(BareType);

    public string Parameters { get; init; } = nameof(Parameters);

    public string MaxRecordBytes { get; init; } = nameof(MaxRecordBytes);

    public string MaxInflatedBytes { get; init; } = nameof(MaxInflatedBytes);

    public string MaxDepth { get; init; } = nameof(MaxDepth);

    public string MaxElements { get; init; } = nameof(MaxElements);

    public string MaxStateEntries { get; init; } = nameof(MaxStateEntries);

    public string MaxLeadingJunkBytes { get; init; } = nameof(MaxLeadingJunkBytes);

    /// <summary>The advice for stored bytes that cannot be decoded without the rest of their input.</summary>
    public string HowToReadAgain { get; init; } = "read the whole input again";

    /// <summary>The advice for the rest of a message that gave more than one output may hold.</summary>
    public string HowToDecodeRest { get; init; } = "decode them by themselves to go on";
}
