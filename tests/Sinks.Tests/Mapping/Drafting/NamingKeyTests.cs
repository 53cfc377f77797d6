using Ingest.Sinks.Mapping.Warnings;

namespace Ingest.Sinks.Tests.Mapping.Drafting;

public sealed class NamingKeyTests
{
    private const string Messages = """
        seq: [{id: messages, type: message, repeat: eos}]
        types:
          message:
            seq:
              - {id: kind, type: u1}
              - {id: body, size: 1, type: {switch-on: kind, cases: {1: fix, 2: debug}}}
          fix: {seq: [{id: metres, type: u1}]}
          debug: {-table: false, seq: [{id: level, type: u1, valid: {max: 9}}]}
        """;

    [Fact]
    public void Message_type_without_a_table_gives_no_row_anywhere()
    {
        var loaded = new Loaded(Messages, "010a 0203 010b 0707");

        Assert.Equal(["fix", "messages"], loaded.Plan.Tables.Select(table => table.Name));
        Assert.All(loaded.Plan.Tables, table => Assert.True(table.HasOmittedSiblings));
        Assert.Equal(["0 1 10", "4 1 11"], loaded.Rows("fix"));
        Assert.StartsWith("6 7 ", Assert.Single(loaded.Rows("messages")));
        Assert.Empty(loaded.Rejects);
    }

    [Fact]
    public void Damaged_message_is_rejected_though_its_type_has_no_table() =>
        Assert.Equal(["2+2"], new Loaded(Messages, "010a 02ff 010b").Ranges);

    [Fact]
    public void Repeated_numbers_can_be_stored_as_jsonb()
    {
        var loaded = new Loaded("seq: [{id: a, type: u1, repeat: expr, repeat-expr: 2, -as: jsonb}]", "0102");

        Assert.Equal(["0 [1,2]"], loaded.Rows("log"));
        Assert.Empty(IdleKeys.Find(loaded.Plan.Layout));
    }

    [Fact]
    public void Column_true_stores_a_length()
    {
        const string layout = "seq: [{id: len_a, type: u1, -column: true}, {id: a, type: str, size: len_a}]";

        Assert.Equal(["0 2 ab"], new Loaded(layout, "02 6162").Rows("log"));
    }

    [Fact]
    public void Null_text_matches_however_its_accent_is_written() =>
        Assert.Equal(
            new Loaded("seq: [{id: a, type: strz, -null: x}]", "7800").Rows("log"),
            new Loaded("seq: [{id: a, type: strz, -null: e\u0301}]", "c3a900").Rows("log")
        );

    [Fact]
    public void Column_is_named_as_a_keyboard_would_type_it() =>
        Assert.Equal(
            "dur\u00E9e",
            Loaded.PlanOf("seq: [{id: a, type: u1, -column: dure\u0301e}]").Tables[0].Columns[^1].Name
        );
}
