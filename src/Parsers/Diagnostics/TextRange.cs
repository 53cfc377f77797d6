namespace Ingest.Parsers.Diagnostics;

/// <summary>The characters that an editor would underline. <see cref="End"/> is just after the last of them.</summary>
internal readonly record struct TextRange(SourcePosition Start, SourcePosition End)
{
    /// <summary>A position alone is an empty range.</summary>
    public static implicit operator TextRange(SourcePosition position) => new(position, position);
}
