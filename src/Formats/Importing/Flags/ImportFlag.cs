namespace Ingest.Formats.Importing.Flags;

/// <summary>An option of <c>ingest import</c>. Languages that take the same option share one instance of it.</summary>
/// <param name="Placeholder">Stands for the value in the help.</param>
internal abstract record ImportFlag(string Name, string? Placeholder, string Description)
{
    public string? ShortName { get; init; }
}

/// <summary>Takes no value.</summary>
internal sealed record SwitchFlag(string Name, string Description) : ImportFlag(Name, Placeholder: null, Description);

internal sealed record TextFlag(string Name, string Placeholder, string Description)
    : ImportFlag(Name, Placeholder, Description);

/// <summary>May be given many times.</summary>
internal sealed record ListFlag(string Name, string Placeholder, string Description)
    : ImportFlag(Name, Placeholder, Description);

/// <summary>Takes a number of bytes.</summary>
internal sealed record SizeFlag(string Name, string Description) : ImportFlag(Name, "BYTES", Description);
