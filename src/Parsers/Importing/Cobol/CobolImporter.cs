using Ingest.Parsers.Importing.Ksy;
using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Language;
using Ingest.Parsers.Model;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Importing.Cobol;

/// <summary>Turns a record of a COBOL copybook into a layout.</summary>
internal sealed class CobolImporter(KsyLayout layout, CobolStorage storage, CobolOptions cobol)
{
    /// <exception cref="DiagnosticException">The chosen record cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the copybook, or each other.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, CobolOptions cobol)
    {
        if (cobol.Descriptor is null ? cobol.IsBlocked || cobol.DescriptorExcludesItself : cobol.RecordBytes is not null)
        {
            throw new UsageException("--blocked and --rdw-excludes-itself go with --rdw, and --record-size is for records without it.");
        }

        var tokens = new CopyStatements(new IncludeSearch(options.IncludeFolders), cobol.SourceForm).Read(source);
        var records = new CopybookParser(tokens, Path.GetFileNameWithoutExtension(source.Name)).Read();
        var choice = new RecordChoice<DataItem>(records.ConvertAll(entry => new Candidate<DataItem>([entry.Record.ToString()], entry.Record, entry.IsInFile)), source.Name, "record");

        var encoding = options.Encoding is null || options.Encoding.Equals("ebcdic", StringComparison.OrdinalIgnoreCase) ? "IBM037" : options.Encoding;
        var layout = new KsyLayout(source.Name);
        layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}.";
        FileOutline.SetFormat(layout, Endian.Big, encoding);
        var isEbcdic = IsEbcdic(TextEncoding.Find(encoding)!);
        var importer = new CobolImporter(layout, new CobolStorage(isEbcdic, options.Endian ?? (isEbcdic ? Endian.Big : Endian.Little), cobol), cobol);

        var record = choice.Record(options).Definition;
        var header = choice.Named(options.Header, "--header") is { } first ? importer.PartOf(first.Definition, isFooter: false) : null;
        var run = importer.PartOf(record, isFooter: false).Field.Named(Names.Snake(record.ToString()));
        var footer = choice.Named(options.Footer, "--footer") is { } last ? importer.PartOf(last.Definition, isFooter: true) : null;
        FileOutline.Write(layout, options, cobol.IsBlocked ? importer.Blocks(run, hasOthers: (header ?? footer) is not null) : run, header, footer);
        var assumed = record.Subtree.Where(item => isEbcdic && cobol.Floats is null && item.Usage is Usage.Float or Usage.Double).Take(1)
            .Select(item => item.Start.Place.Warning("COMP-1 and COMP-2 are read as IBM hexadecimal floats, as z/OS writes them. Say which they are with --floats ibm or --floats ieee."));
        return new ImportedLayout(KsyWriter.Write(layout), [.. assumed]);
    }

    private static bool IsEbcdic(TextEncoding encoding)
    {
        var decoded = new ByteBuffer();
        return encoding.TryAppendUtf8([0xF0], decoded) && decoded.Span.SequenceEqual("0"u8);
    }

    /// <param name="isFooter">A footer is found by its size, so it is taken to have its longest form.</param>
    private FilePart PartOf(DataItem record, bool isFooter)
    {
        storage.Measure(record);
        if (record.TotalBytes == 0)
        {
            throw record.Start.Error($"'{record}' holds no data.");
        }

        if (cobol.Descriptor is { } form)
        {
            var frame = layout.AddType($"{record}_with_rdw", record.Doc);
            var type = new CobolRecordWriter(layout, storage, cobol, record, mayBeShort: true).Write();
            return new FilePart(Described(frame, form, KsyField.OfType(type.Name).Unprefixed()), isFooter ? BytesOf(form) + record.TotalBytes : null);
        }

        var writer = new CobolRecordWriter(layout, storage, cobol, record, mayBeShort: false);
        var field = KsyField.OfType(writer.Write().Name);
        if (cobol.RecordBytes < record.TotalBytes && !writer.IsVariable)
        {
            throw new UsageException($"--record-size: '{record}' takes {record.TotalBytes} bytes, which is more than {cobol.RecordBytes}.");
        }

        var bytes = cobol.RecordBytes ?? (writer.IsVariable ? null : (long?)record.TotalBytes);
        return new FilePart(bytes is { } size ? field.With("size", size) : field, bytes);
    }

    private KsyField Blocks(KsyField record, bool hasOthers)
    {
        if (hasOthers)
        {
            throw new UsageException("With --blocked, a header or footer record lies inside a block, where it cannot be told apart. Leave out --header and --footer.");
        }

        var content = layout.AddType("block_content");
        content.Sequence.Add(record.RepeatedToEnd().With("-table", record.Id));
        return Described(layout.AddType("block"), cobol.Descriptor!.Value, KsyField.OfType(content.Name).Unprefixed()).Named(record.Id == "block" ? "blocks" : "block");
    }

    private static int BytesOf(DescriptorForm form) => form == DescriptorForm.Be16 ? 2 : 4;

    /// <summary>Fills the frame with a descriptor word and the data that it measures.</summary>
    private KsyField Described(KsyType frame, DescriptorForm form, KsyField data)
    {
        var length = KsyField.OfType(form switch { DescriptorForm.Le => "u2le", DescriptorForm.Be32 => "u4", DescriptorForm.Le32 => "u4le", _ => "u2" }).Named("len_data");
        var rest = KsyField.Padding(2, "the other half of the descriptor word");
        frame.Sequence.AddRange(form switch { DescriptorForm.Be => [length, rest], DescriptorForm.Le => [rest, length], _ => [length] });
        frame.Sequence.Add(data.Named("data").With("size", cobol.DescriptorExcludesItself ? "len_data" : $"len_data - {BytesOf(form)}"));
        return KsyField.OfType(frame.Name);
    }
}
