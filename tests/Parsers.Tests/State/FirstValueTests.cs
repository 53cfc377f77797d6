namespace Ingest.Parsers.Tests.State;

public sealed class FirstValueTests
{
    [Fact]
    public void First_value_of_a_map_does_not_wipe_what_the_header_puts_in_it()
    {
        const string Layout = """
            params: [{id: gain, type: 'u1[]', -state: 1}]
            seq:
              - {id: channels, type: channel, repeat: expr, repeat-expr: 2}
              - {id: records, type: record, repeat: eos}
            types:
              channel:
                seq: [{id: id, type: u1}, {id: gain, type: u1}]
                -set: {'gain[id]': gain}
              record:
                seq: [{id: id, type: u1}]
                instances: {gain: {value: '_root.gain[id]'}}
            """;

        Assert.Equal(["4 9 3", "5 7 2", "6 8 1"], new Loaded(Layout, "0702 0903  09 07 08").Rows("records"));
    }

    [Fact]
    public void Types_of_the_header_go_on_from_the_first_value()
    {
        const string Layout = """
            params:
              - {id: clock, type: u2, -state: started}
              - {id: bias, type: u1, -state: late}
            seq:
              - {id: started, type: u1}
              - {id: first, type: record}
              - {id: late, type: u1}
              - {id: records, type: record, repeat: eos}
            types:
              record:
                seq: [{id: step, type: u1}]
                -set: {clock: _root.clock + step}
                instances: {at: {value: _root.clock}, bias: {value: _root.bias}}
            """;
        var loaded = new Loaded(Layout, "0a 01 07  02 03");

        Assert.Equal(["3 2 13 7", "4 3 16 7"], loaded.Rows("records"));
        Assert.Equal(["0 10 1 11 NULL 7"], loaded.Rows("header"));
    }
}
