using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Mavlink;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Mavlink;

public sealed class MavlinkDialectTests
{
    private const string Byte = "<field type='uint8_t' name='n'/>";

    [Fact]
    public void Includes_may_be_relative_nested_repeated_and_cyclic()
    {
        using var folder = new TempFolder();
        var top = folder.Write("top.xml", Dialect(Message(1, "A"), "sub/b.xml", "sub/../sub/b.xml", "d.xml"));
        folder.Write("sub/b.xml", Dialect(Message(2, "B"), " c.xml\n"));
        folder.Write("sub/c.xml", Dialect(Message(3, "C") + Message(1, "A"), "../top.xml", "c.xml"));
        folder.Write("elsewhere/d.xml", Dialect(Message(4, "D")));
        var options = new ImportOptions { IncludeFolders = [folder.PathOf("elsewhere")] };

        var plan = MavlinkImporter.Import(SourceText.Read(top), options, MavlinkFraming.Tlog).Plan();

        Assert.Equal(["a", "b", "c", "d", "unknown_messages"], plan.Tables.Select(table => table.Name).Order());
        Assert.All(plan.Tables, table => Assert.True(table.IsMadeOnDemand));
    }

    [Fact]
    public void Messages_and_fields_keep_names_that_mean_something_else()
    {
        string[] tables = ["kit", "u1", "null", "mavlink_frame", "char_array", "unknown_messages"];
        string[] columns = ["no", "not", "order", "message", "magic", "len_message", "t_chars"];
        var fields = string.Concat(columns.Select(name => $"<field type='float' name='{name}'/>"));
        var clashing = "<field type='char' name='t'/><field type='float' name='sender_system'/>";
        var messages = tables.Select((name, id) => Message(id, name.ToUpperInvariant(), fields + clashing));

        var plan = Import(Dialect(string.Concat(messages))).Plan();

        Assert.Equal([.. tables, "unknown_messages_2"], plan.Tables.Select(table => table.Name));
        Assert.Superset(
            columns.Concat(["t", "t_bytes", "sender_system", "message_sender_system"]).ToHashSet(),
            plan.Tables[0].Columns.Select(column => column.Name).ToHashSet()
        );
    }

    [Fact]
    public void Units_and_descriptions_become_comments()
    {
        const string Field = "<field type='int16_t' name='t' units='cdegC' invalid='0'>Air &amp;\n  # water</field>";

        Assert.Contains("'[cdegC] Air & # water (if unknown: 0)'", Import(Dialect(Message(1, "A", Field))).Text);
    }

    [Fact]
    public void Declared_code_page_is_used()
    {
        using var folder = new TempFolder();
        var text =
            "<?xml version='1.0' encoding='windows-1251'?>"
            + Dialect(Message(1, "A", "<description>\u00c4\u00e0.</description>"));
        var path = folder.Write("kit.xml", System.Text.Encoding.Latin1.GetBytes(text));
        var options = new ImportOptions();

        Assert.Contains(
            "doc: Да.",
            MavlinkImporter.Import(options.Sources.Read(path), options, MavlinkFraming.Raw).Text
        );
    }

    [Theory]
    [InlineData("<message id='1' name='A'>\n</messages>", "3:3", "not valid XML")]
    [InlineData("<message name='A'/>", "2:2", "needs the attribute 'id'")]
    [InlineData("<message id='16777216' name='A'/>", "2:10", "from 0 to 16777215")]
    [InlineData("<mesage id='1' name='A'/>", "2:2", "Did you mean 'message'?")]
    [InlineData("<message id='1' name='A'/>\n<message id='1' name='B'/>", "3:2", "same id 1 as A at kit.xml:2")]
    [InlineData("<message id='1' name='A'/>\n<message id='2' name='A'/>", "3:2", "same name")]
    public void Wrong_message_is_refused_at_its_place(string messages, string place, string words) =>
        Imported.Refuses(() => Import(Dialect($"\n{messages}")), place, words);

    [Theory]
    [InlineData("<field type='flaot' name='x'/>", "2:8", "Did you mean 'float'?")]
    [InlineData("<field type='char[0]' name='x'/>", "2:8", "1 to 255 items")]
    [InlineData("<field type='char[2][2]' name='x'/>", "2:8", "not a MAVLink type")]
    [InlineData("<field type='float[64]' name='x'/>", "1:21", "take 256 bytes")]
    [InlineData("<field type='float'/>", "2:2", "needs the attribute 'name'")]
    [InlineData($"{Byte}\n{Byte}", "3:2", "two fields 'n'")]
    [InlineData($"<extensions>{Byte}</extensions>", "2:2", "once, and empty")]
    [InlineData("<extension/>", "2:2", "Did you mean 'extensions'?")]
    public void Wrong_field_is_refused_at_its_place(string fields, string place, string words) =>
        Imported.Refuses(() => Import(Dialect(Message(1, "A", $"\n{fields}"))), place, words);

    [Theory]
    [InlineData("\n<!DOCTYPE m [<!ENTITY e SYSTEM 'other.xml'>]><mavlink>&e;</mavlink>", "2:1", "DTD is not read")]
    [InlineData("<project/>", "1:2", "starts with <mavlink>")]
    [InlineData("<mavlink>\n<include>missing.xml</include></mavlink>", "2:2", "'missing.xml' is not found")]
    [InlineData("<mavlink>\n<include/></mavlink>", "2:2", "'' is not found")]
    public void Wrong_file_is_refused_at_its_place(string text, string place, string words) =>
        Imported.Refuses(() => Import(text), place, words);

    [Fact]
    public void Deep_nesting_is_refused() =>
        Imported.Refuses(() => Import(string.Concat(Enumerable.Repeat("<a>\n", 100_000))), "65:4", "more than 64 deep");

    private static ImportedLayout Import(string text) =>
        MavlinkImporter.Import(new SourceText("kit.xml", text), new ImportOptions(), MavlinkFraming.Tlog);

    private static string Message(int id, string name, string fields = Byte) =>
        $"<message id='{id}' name='{name}'>{fields}</message>";

    private static string Dialect(string messages, params string[] includes) =>
        $"<mavlink>{string.Concat(includes.Select(name => $"<include>{name}</include>"))}"
        + $"<messages>{messages}</messages></mavlink>";
}
