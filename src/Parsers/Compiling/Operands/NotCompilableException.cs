using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>A field uses something that only the interpreter runs.</summary>
internal sealed class NotCompilableException(Field field, string what)
    : Exception($"field '{field.Name}' ({field.Position}) {what}");
