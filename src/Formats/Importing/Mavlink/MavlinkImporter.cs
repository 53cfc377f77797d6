using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>Makes a layout for a log of the messages that a MAVLink dialect defines.</summary>
internal static class MavlinkImporter
{
    /// <exception cref="DiagnosticException">One of the dialect's files is wrong.</exception>
    /// <exception cref="UsageException">It has no messages.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, MavlinkFraming framing)
    {
        var messages = string.IsNullOrWhiteSpace(source.Text) ? [] : new DialectReader(options).Read(source);
        if (messages.Count == 0)
        {
            throw new UsageException($"'{source.Name}' defines no MAVLink message. Each is a <message> in <messages>.");
        }

        var layout = new KsyLayout(source.Name);
        layout.Meta.AddRange([("endian", "le"), ("encoding", "UTF-8")]);
        layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}.";
        layout.Root.Keys.Add(("-empty-tables", "false"));

        var tables = new NameScope();
        var tableNames = tables.ClaimAll([.. messages.Select(message => message.Name)]);
        var frame = layout.AddType("mavlink_frame");
        var writer = new MessageWriter(layout);
        var types = messages
            .Zip(tableNames)
            .ToDictionary(pair => pair.First, pair => writer.Write(pair.First, pair.Second));
        new FrameWriter(messages, types).Write(frame, framing);

        var frames = KsyField.OfType(frame.Name).Named("frames").RepeatedToEnd();
        layout.Root.Sequence.Add(frames.With("-table", tables.Claim("unknown_messages")));
        return new ImportedLayout(KsyWriter.Write(layout), Warnings: []);
    }
}
