namespace Ingest.Parsers.Language.Passes;

/// <summary>Where the text of layouts comes from.</summary>
internal interface ILayoutFiles
{
    SourceText? FindBuiltIn(string name);
}
