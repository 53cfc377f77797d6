using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Model;

/// <summary>A checked, typed layout with its imports. Nothing in it changes once the reader returns it.</summary>
internal sealed record Layout
{
    public required UserType Root { get; init; }

    /// <summary>Every type, imported and nested ones too.</summary>
    public required IReadOnlyList<UserType> Types { get; init; }

    /// <summary>A hash of the text of the layout and its imports, as lower-case hex.</summary>
    public required string Fingerprint { get; init; }

    public required IExpressionReader Expressions { get; init; }

    public string? Title { get; init; }

    public IReadOnlyList<Diagnostic> Warnings { get; init; } = [];

    /// <summary>The payloads that have been linked into it, in the order in which they were asked for.</summary>
    public IReadOnlyList<PayloadRequest> Payloads { get; init; } = [];

    public IReadOnlyList<PayloadLink> PayloadLinks { get; init; } = [];

    public string Id => Root.Name;
}
