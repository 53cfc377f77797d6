using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Mavlink;

/// <summary>
/// Writes the type of a frame of either version. Its columns go into every table, so they have names that the
/// published dialects do not give to fields.
/// </summary>
internal sealed class FrameWriter(List<MavlinkMessage> messages, Dictionary<MavlinkMessage, KsyType> types)
{
    private const string IsVersion2 = "magic == 0xfd";
    private const int Version1Ids = 256;
    private const int SignatureBytes = 13;

    /// <summary>In the year 2112.</summary>
    private const long MaxMicroseconds = 1L << 52;

    private const string NoTime = "this is not a time. If the whole input is a bare stream, import with --framing raw";
    private const string OddLength = "the dialect has no message of version 1 with this id and length";

    private static readonly KsyField Byte = KsyField.OfType("u1");

    public void Write(KsyType frame, MavlinkFraming framing)
    {
        if (framing == MavlinkFraming.Tlog)
        {
            frame.Sequence.Add(LoggedTime());
        }

        frame.Sequence.AddRange([
            Byte.Named("magic").WithYaml("valid", "{any-of: [0xfd, 0xfe]}").Unstored(),
            Length(),
            Byte.Named("incompat_flags").With("if", IsVersion2).WithYaml("valid", "{max: 1}").Unstored(),
            Byte.Named("compat_flags").With("if", IsVersion2).Unstored(),
            Byte.Named("sender_sequence", "Counts the sender's frames, from 0 to 255. A gap shows lost ones."),
            Byte.Named("sender_system", "The id of the vehicle or ground station that sent the message."),
            Byte.Named("sender_component", "The id of the sender within its system."),
            MessageId(),
            Payload(),
            Crc(),
            KsyField
                .OfSize(SignatureBytes)
                .Named("frame_signature", "The link id, time and signature of a signed frame. It is not verified.")
                .With("if", $"{IsVersion2} and incompat_flags == 1"),
        ]);
    }

    private static KsyField LoggedTime() =>
        KsyField
            .OfType("u8be")
            .Named("logged_at", "When the ground station logged the message.")
            .WithYaml("valid", $"\nmax: {MaxMicroseconds}\n-reason: {NoTime}")
            .With("-as", "timestamp")
            .With("-unit", "us");

    /// <summary>The search after damage follows lengths without their checks, so noise must have none.</summary>
    private static KsyField Length() =>
        Byte.Named("len_message")
            .With("if", $"{IsVersion2} or magic == 0xfe")
            .Commented("noise has no length to skip frames by")
            .Unstored();

    /// <summary>Noise would pass for a frame of version 1 too often if its length were not held to its id.</summary>
    private KsyField MessageId()
    {
        var shortest = LengthOfId(message => message.BaseBytes);
        var longest = LengthOfId(message => message.Bytes);
        var test = $"{IsVersion2} or (len_message >=\n{shortest}\nand len_message <=\n{longest})".Replace("\n", "\n  ");
        return KsyField
            .Empty.Named("msgid", "The id of the message in its dialect.")
            .WithYaml("type", "{switch-on: magic, cases: {0xfe: u1, _: b24le}}")
            .WithYaml("-usual", $"\nexpr: >-\n  {test}\n-reason: {OddLength}");
    }

    private KsyField Payload()
    {
        var cases = messages.Select(message => $"\n  {message.Id}: {YamlText.Quote(types[message].Name)}");
        return KsyField
            .OfSize("len_message")
            .Named("message")
            .WithYaml("type", $"\nswitch-on: msgid\ncases:{string.Concat(cases)}")
            .With("-pad", "zero");
    }

    private KsyField Crc()
    {
        var cases = messages.Select(message => $"\n    {message.Id}: {message.ComputeExtraByte()}");
        var extra = $"\n  switch-on: msgid\n  cases:{string.Concat(cases)}\n    _: any";
        return KsyField
            .OfType("u2")
            .Named("crc")
            .WithYaml("-checksum", $"\nalgorithm: crc-16/mcrf4xx\nfrom: len_message\nappend:{extra}");
    }

    /// <summary>An expression that looks the id up in a list of lengths.</summary>
    private string LengthOfId(Func<MavlinkMessage, int> lengthOf)
    {
        const int LengthsPerLine = 20;
        var lengths = new int[Version1Ids];
        foreach (var message in messages.Where(message => message.Id < Version1Ids))
        {
            lengths[message.Id] = lengthOf(message);
        }

        var lines = string.Join(",\n", lengths.Chunk(LengthsPerLine).Select(line => string.Join(", ", line)));
        return $"[{lines}][_]";
    }
}
