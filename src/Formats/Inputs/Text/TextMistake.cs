namespace Ingest.Formats.Inputs.Text;

/// <summary>What is wrong with one line of a text.</summary>
/// <param name="Index">Where in the line it is, from 0.</param>
/// <param name="Cause">It becomes part of a problem or a reject, so it is stored.</param>
/// <param name="MayBeCut">On a last line with no line break, the text may merely stop here.</param>
internal readonly record struct TextMistake(int Index, string Cause, bool MayBeCut = false);
