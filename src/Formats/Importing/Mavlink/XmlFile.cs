using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>An XML file whose parts know their places. DTDs, and so external entities, are refused.</summary>
internal sealed partial class XmlFile
{
    /// <summary>The library follows nested elements by recursion.</summary>
    private const int MaxDepth = 64;

    private static readonly XmlReaderSettings Settings = new() { DtdProcessing = DtdProcessing.Prohibit };

    private readonly SourceText _source;

    /// <exception cref="DiagnosticException">The text is not XML.</exception>
    public XmlFile(SourceText source, SourceReader sources)
    {
        _source = InDeclaredEncoding(source, sources);
        try
        {
            RefuseDeepNesting();
            using var reader = Open();
            Root = XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
        }
        catch (XmlException mistake)
        {
            throw Explain(mistake);
        }
    }

    public XElement Root { get; }

    public Place PlaceOf(IXmlLineInfo part) => PlaceAt(part.LineNumber, part.LinePosition);

    /// <summary>A misspelt element would be passed over with all that it defines.</summary>
    public void RequireOnly(XElement parent, string[] names)
    {
        if (parent.Elements().FirstOrDefault(child => !names.Contains(child.Name.ToString())) is { } stray)
        {
            var advice = Suggestions.OrList(stray.Name.LocalName, names);
            throw PlaceOf(stray).Error($"<{stray.Name}> does not belong in <{parent.Name}>.{advice}");
        }
    }

    /// <summary>The declaration outranks a guess, but not the user's word or bytes that are Unicode.</summary>
    private static SourceText InDeclaredEncoding(SourceText source, SourceReader sources)
    {
        var canReadAgain = source.IsCodePageGuessed && sources.Files.KindOf(source.Name) == PathKind.File;
        var declared = canReadAgain ? TextEncoding.Find(Declaration().Match(source.Text).Groups[1].Value) : null;
        return declared is { ExtendsAscii: true } && declared != TextEncoding.Utf8
            ? (sources with { Stated = declared }).Read(source.Name)
            : source;
    }

    [GeneratedRegex("""\A<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex Declaration();

    [GeneratedRegex(@" Line \d+, position \d+\.$")]
    private static partial Regex StatedPosition();

    private XmlReader Open() => XmlReader.Create(new StringReader(_source.Text), Settings);

    private void RefuseDeepNesting()
    {
        using var reader = Open();
        while (reader.Read())
        {
            if (reader.Depth > MaxDepth)
            {
                throw PlaceOf((IXmlLineInfo)reader)
                    .Error($"Elements nest more than {MaxDepth} deep. Is one left open?");
            }
        }
    }

    private DiagnosticException Explain(XmlException mistake)
    {
        // The library gives no place for a DTD, and advises turning them on.
        var doctype = _source.Text.IndexOf("<!DOCTYPE", StringComparison.Ordinal);
        if (mistake.LineNumber == 0 && doctype >= 0)
        {
            return new Place(_source, doctype).Error("A DTD is not read, and no MAVLink dialect needs one. Remove it.");
        }

        var cause = StatedPosition().Replace(mistake.Message, "");
        return PlaceAt(mistake.LineNumber, mistake.LinePosition).Error($"This is not valid XML. {cause}");
    }

    private Place PlaceAt(int line, int column) => new(_source, _source.IndexOf(line, column));
}
