using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>Writes the descriptor words around variable records, and around their blocks.</summary>
internal sealed class RecordFrames(KsyLayout layout, DescriptorForm form, bool excludesItself)
{
    private const string Spanned =
        "it is one segment of a spanned record (RECFM=VS or VBS), and segments are not joined; "
        + "copy the file to RECFM=VB";

    private const string Blocked = "it is a block of records, not a record; import the copybook with --blocked";

    /// <summary>With its top bit set, a block descriptor has a length of 31 bits.</summary>
    private const string IsLongBlock = "descriptor >= 0x80000000";

    private const string Length = $"{IsLongBlock} ? descriptor - 0x80000000 : descriptor >> 16";

    public int WordBytes => form == DescriptorForm.Be16 ? 2 : 4;

    private bool IsIbm => form == DescriptorForm.Be && !excludesItself;

    /// <summary>A record after its descriptor word.</summary>
    /// <param name="mayMeetBlocks">The file is said to have none, so one is a mistake to report.</param>
    public KsyField Record(KsyType frame, DataItem record, KsyType type, bool mayMeetBlocks)
    {
        if (form != DescriptorForm.Be)
        {
            return Described(frame, type);
        }

        var data = Unspanned(record, type);
        if (mayMeetBlocks && IsIbm)
        {
            RefuseBlocks(data, record);
        }

        frame.Sequence.Add(KsyField.OfType("u2").Named("len_data"));
        frame.Sequence.Add(KsyField.OfType("u1").Named("segment").Unstored());
        frame.Sequence.Add(KsyField.Padding(1, "the rest of the descriptor word"));
        return Holding(frame, data, SizeAfterWord);
    }

    /// <summary>
    /// Whether a block's descriptor can be told from a record's by the four bytes after it. In a block they are another
    /// descriptor, which text cannot pass for; a binary number can.
    /// </summary>
    public bool CanPassOverBlocks(DataItem record)
    {
        var first = record.Subtree.Where(item => item is { IsGroup: false, Offset: 0 }).ToList();
        return IsIbm && first.Exists(item => item.Name is not null) && first.TrueForAll(CannotPass);

        // Such a packed number has its sign where a descriptor has zeros.
        static bool CannotPass(DataItem item) => item.IsPrintable || item is { Usage: Usage.Packed, Bytes: 3 or 4 };
    }

    /// <summary>
    /// A record with the descriptor of its block before it, if it is the first there. It is rejected alone.
    /// </summary>
    public KsyField RecordInBlock(KsyType frame, DataItem record, KsyType type)
    {
        var data = Unspanned(record, type);
        var word = KsyField.OfType("u4").Named("descriptor").Unstored();
        var ahead = KsyField.Empty.Named("ahead").With("size", "len_outer < 8 ? len_outer - 4 : 4").Unstored();
        frame.Sequence.Add(word.Commented("of a block or a record"));
        frame.Sequence.Add(ahead.Commented("a record's descriptor, or the start of its data"));
        frame.Instances.AddRange(
            KsyField.Computed("len_outer", Length),
            KsyField.Computed("len_inner", "len_outer < 8 ? 0 : ahead[0] * 256 + ahead[1]"),
            KsyField.Computed(
                "starts_block",
                "len_inner >= 4 and len_inner <= len_outer - 4 and ahead[2] <= 3 and ahead[3] == 0"
            ),
            KsyField.Computed("segment", "starts_block ? ahead[2] : (descriptor >> 8) & 0xff")
        );
        var field = Holding(frame, data, "starts_block ? len_inner - 4 : len_outer - 4 - ahead.length");
        frame.Sequence[^1] = frame.Sequence[^1].With("process", "prepend(starts_block ? [].as<bytes> : ahead)");
        return field;
    }

    /// <summary>Blocks as the records of the layout, with the file's own records as their child table.</summary>
    public KsyField Blocks(KsyField record)
    {
        var content = layout.AddType("block_content");
        content.Sequence.Add(record.RepeatedToEnd().With("-table", record.Id));
        var block = layout.AddType("block");
        var id = record.Id == "block" ? "blocks" : "block";
        if (!IsIbm)
        {
            return Described(block, content).Named(id);
        }

        block.Sequence.Add(KsyField.OfType("u4").Named("descriptor").Unstored());
        return Holding(block, content, $"({Length}) - 4").Named(id);
    }

    private string SizeAfterWord => excludesItself ? "len_data" : $"len_data - {WordBytes}";

    private static KsyField Holding(KsyType frame, KsyType data, string size)
    {
        frame.Sequence.Add(KsyField.OfType(data.Name).Unprefixed().Named("data").With("size", size));
        return KsyField.OfType(frame.Name);
    }

    /// <summary>
    /// Rejects a record that is really a block, and so starts with a descriptor word. A binary first field can look
    /// like such a word, so in that case the data must also be longer than any record.
    /// </summary>
    private static void RefuseBlocks(KsyType data, DataItem record)
    {
        var first = record.Subtree.Where(item => item is { IsGroup: false, Offset: 0 });
        var startsWithText = first.All(item => item is { Name: not null, IsPrintable: true, Bytes: >= 4 });
        var harmlessBytes = startsWithText ? 4 : Math.Max(record.TotalBytes, 4);
        var isOversized = $"_io.size > {harmlessBytes}";
        var isDescriptor = "(first_word & 0xfcff) == 0 and first_word >> 16 > 4 and first_word >> 16 <= _io.size";
        data.Instances.Add(KsyField.OfType("u4").Named("first_word").With("pos", 0).With("if", isOversized).Unstored());
        data.Sequence.Insert(1, KsyField.Check($"not ({isOversized} and {isDescriptor})", Blocked));
    }

    /// <summary>The check lies inside the sized data, where failing it costs that segment alone.</summary>
    private KsyType Unspanned(DataItem record, KsyType type)
    {
        var data = layout.AddType($"{record}_data");
        data.Sequence.Add(KsyField.Check("_parent.segment == 0 or _parent.segment > 3", Spanned));
        data.Sequence.Add(KsyField.OfType(type.Name).Named("fields").Unprefixed());
        return data;
    }

    /// <summary>Fills the frame with a descriptor word and the data that it measures.</summary>
    private KsyField Described(KsyType frame, KsyType data)
    {
        var type = form switch
        {
            DescriptorForm.Le => "u2le",
            DescriptorForm.Be32 => "u4",
            DescriptorForm.Le32 => "u4le",
            _ => "u2",
        };
        var length = KsyField.OfType(type).Named("len_data");
        var rest = KsyField.Padding(2, "the other half of the descriptor word");
        KsyField[] word = form switch
        {
            DescriptorForm.Be => [length, rest],
            DescriptorForm.Le => [rest, length],
            _ => [length],
        };
        frame.Sequence.AddRange(word);
        return Holding(frame, data, SizeAfterWord);
    }
}
