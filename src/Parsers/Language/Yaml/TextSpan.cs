namespace Ingest.Parsers.Language.Yaml;

/// <summary>A part of a text, by the indexes of its characters. <see cref="End"/> is just after the last.</summary>
internal readonly record struct TextSpan(int Start, int End)
{
    public bool IsEmpty => End <= Start;
}
