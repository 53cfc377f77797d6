namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Why a hex text cannot be read without a guess, and where that shows.</summary>
internal sealed record HexDoubt(int Line, int Column, string Cause);
