namespace Ingest.Formats.Importing.Pascal.Types;

/// <param name="Type">The enum, character or boolean type of the value; null for an integer.</param>
internal sealed record PascalValue(Int128 Number, PascalType? Type = null);
