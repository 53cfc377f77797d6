using Ingest.Formats.Importing.Cobol.Files;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Cobol.Parsing;
using Ingest.Formats.Importing.Cobol.Records;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>Turns a record of a COBOL copybook into a layout.</summary>
internal sealed class CobolImporter
{
    private readonly KsyLayout _layout;
    private readonly ImportOptions _options;
    private readonly CobolOptions _cobol;
    private readonly bool _isEbcdic;
    private readonly CobolStorage _storage;
    private readonly TextRecords _text;
    private readonly RecordFrames? _frames;
    private readonly DecimalPoints _points;
    private readonly List<Diagnostic> _warnings = [];

    private CobolImporter(SourceText source, ImportOptions options, CobolOptions cobol, DecimalPoints points)
    {
        _options = options;
        _cobol = cobol;
        _points = points;
        _layout = new KsyLayout(source.Name);
        _layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}.";
        var encoding = options.Encoding ?? "IBM037";
        FileOutline.SetFormat(_layout, Endian.Big, encoding);
        _isEbcdic = TextEncoding.Find(encoding)!.IsEbcdic();
        var native = options.Endian ?? (_isEbcdic ? Endian.Big : Endian.Little);
        _storage = new CobolStorage(new ElementaryFields(_isEbcdic, native, cobol));
        _text = new TextRecords(_isEbcdic);
        _frames = cobol.Descriptor is { } form ? new RecordFrames(_layout, form, cobol.DescriptorExcludesItself) : null;
    }

    /// <exception cref="DiagnosticException">The chosen record cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the copybook, or each other.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, CobolOptions cobol)
    {
        cobol.Check();
        var includes = new IncludeSearch(options.IncludeFolders, options.Sources);
        var tokens = new CopyStatements(includes, cobol.SourceForm).Read(source);
        var files = FileDescription.ReadAll(tokens);
        var records = new CopybookParser(tokens, files, Path.GetFileNameWithoutExtension(source.Name)).Read();
        var parts = FileParts.Choose(records, options, source.Name);

        // A record of the working storage may be filled from any file of the program.
        var mayBeIn = parts.Record.File is { } own ? [own] : files.Values.ToList();
        var settled = cobol.For(
            isDeclaredLines: mayBeIn.Count > 0 && mayBeIn.TrueForAll(file => file.Lines is not null),
            isDeclaredRecords: parts.Record.File is { IsRecordSequential: true }
        );
        var points = new DecimalPoints(tokens, records.SelectMany(record => record.Item.Subtree), cobol.PointIsComma);
        return new CobolImporter(source, options, settled, points).Write(parts);
    }

    private ImportedLayout Write(FileParts parts)
    {
        if (_cobol.IsBlocked && parts.HeaderAndFooter.Any())
        {
            throw new UsageException(
                "With --blocked, a header or footer record lies inside a block, where it cannot be told apart. "
                    + "Leave out --header and --footer."
            );
        }

        var chosen = Measured(parts.Record.Item);
        var joiner = new RecordForms(_storage, _cobol, _warnings);
        var forms = joiner.Measured(parts.Forms.Select(form => form.Item));
        var edges = parts.HeaderAndFooter.Where(parts.Record.SharesBytesWith);
        List<DataItem> sharing = [chosen, .. forms, .. edges.Select(edge => Measured(edge.Item))];
        var areaBytes = sharing.Max(form => form.TotalBytes);
        var doubts = new FileDoubts(chosen, parts.Record.File, _cobol);
        _warnings.AddRange(doubts.Find(sharing, isEncodingAssumed: _options.Encoding is null));

        var header = EdgeOf(parts.Header, _options.HeaderBytes, isFooter: false);
        var record = joiner.Join(chosen, forms);
        var run = RunOf(record, areaBytes);
        var footer = EdgeOf(parts.Footer, _options.FooterBytes, isFooter: true);
        FileOutline.Write(_layout, _options, run, header, footer);
        if (record.Subtree.FirstOrDefault(_storage.Fields.AssumesIbmFloat) is { } real)
        {
            _warnings.Add(
                real.Start.Warning(
                    "COMP-1 and COMP-2 are read as IBM hexadecimal floats, as z/OS writes them. "
                        + "Say which they are with --floats ibm or --floats ieee."
                )
            );
        }

        return new ImportedLayout(KsyWriter.Write(_layout), _warnings);

        FilePart? EdgeOf(CobolRecord? edge, int? statedBytes, bool isFooter)
        {
            if (edge is null)
            {
                return null;
            }

            var fillsArea = statedBytes is null && edge.SharesBytesWith(parts.Record);
            return PartOf(Measured(edge.Item), areaBytes: fillsArea ? areaBytes : 0, isFooter);
        }
    }

    private DataItem Measured(DataItem record)
    {
        _storage.Measure(record);
        return record.TotalBytes > 0 ? record : throw record.Start.Error($"'{record}' holds no data.");
    }

    /// <summary>The field that repeats.</summary>
    private KsyField RunOf(DataItem record, long areaBytes)
    {
        var table = Names.Snake(record.ToString());
        if (_cobol.IsBlocked && _frames!.CanPassOverBlocks(record))
        {
            return _frames.RecordInBlock(FrameOf(record), record, WriterOf(record).Write()).Named(table);
        }

        var run = PartOf(record, areaBytes, isFooter: false, isRun: true).Field.Named(table);
        if (!_cobol.IsBlocked)
        {
            return run;
        }

        _warnings.Add(
            record.Start.Warning(
                $"'{record}' becomes a child table of its blocks, so a bad record rejects its whole block. "
                    + "Records stand alone only if they have IBM's descriptor words and start with text."
            )
        );
        return _frames!.Blocks(run);
    }

    /// <param name="areaBytes">The size of the longest record that shares these bytes.</param>
    /// <param name="isFooter">A footer is found by its size, so it is taken to have its longest form.</param>
    private FilePart PartOf(DataItem record, long areaBytes, bool isFooter, bool isRun = false)
    {
        var writer = WriterOf(record);
        if (_frames is not null)
        {
            var framed = _frames.Record(FrameOf(record), record, writer.Write(), mayMeetBlocks: !_cobol.IsBlocked);
            return new FilePart(framed, isFooter ? _frames.WordBytes + record.TotalBytes : null);
        }

        var type = writer.Write();
        if (_cobol.RecordBytes < record.TotalBytes && !writer.IsVariable)
        {
            throw new UsageException(
                $"--record-size: '{record}' takes {record.TotalBytes} bytes, which is more than {_cobol.RecordBytes}."
            );
        }

        var bytes = _cobol.RecordBytes ?? Math.Max(record.TotalBytes, areaBytes);
        if (_cobol.IsLineSequential)
        {
            return new FilePart(_text.Line(type, bytes, _cobol.LineEnd), Bytes: null);
        }

        if (writer.IsVariable && _cobol.RecordBytes is null)
        {
            return new FilePart(KsyField.OfType(type.Name), Bytes: null);
        }

        if (isRun && !writer.IsVariable)
        {
            Guard(type, record);
        }

        return new FilePart(KsyField.OfType(type.Name).With("size", bytes), bytes);
    }

    private void Guard(KsyType type, DataItem record)
    {
        var guard = new FixedRecordGuard(type, record);
        if (_cobol.LineEnd != LineEnd.None)
        {
            guard.RefuseLines(_isEbcdic);
        }

        if (_options.Encoding is null)
        {
            guard.RefuseAscii();
        }
    }

    private KsyType FrameOf(DataItem record) => _layout.AddType($"{record}_with_rdw", record.Doc);

    private CobolRecordWriter WriterOf(DataItem record)
    {
        if (_points.Settle(record) is { } guess)
        {
            _warnings.Add(guess);
        }

        return new CobolRecordWriter(_layout, _storage.Fields, _cobol, record, mayBeShort: _frames is not null);
    }
}
