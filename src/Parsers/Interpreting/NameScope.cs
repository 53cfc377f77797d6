namespace Ingest.Parsers.Interpreting;

/// <summary>What names mean in an expression: the node it is written in, <c>_</c> and <c>_index</c>.</summary>
internal readonly record struct NameScope(Node Node, Value? Item = null, long Index = -1);
