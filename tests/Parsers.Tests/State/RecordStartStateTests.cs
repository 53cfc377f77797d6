using Ingest.Parsers.Planning;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Tests.State;

public sealed class RecordStartStateTests
{
    /// <summary>Every record changes the map, and those of the kinds above 1 are unlisted.</summary>
    private const string Layout = """
        params: [{id: seen, type: 'u1[]', -state: unknown}]
        seq: [{id: records, type: record, repeat: eos}]
        types:
          record:
            seq:
              - {id: kind, type: u1}
              - {id: key, type: u1}
              - {id: body, size: 0, type: {switch-on: kind, cases: {0: removal, 1: reset}}}
            -set: {'seen[key + 1]': kind}
          removal: {-set: {'seen[_parent.key]': unknown}}
          reset: {-set: {seen: unknown}}
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Unlisted_row_keeps_the_map_as_it_was_before_its_record_while_that_is_small(bool forcesInterpreter)
    {
        var random = new Random(1);
        var seen = new SortedDictionary<long, long>();
        List<byte> log = [];
        List<string?> expected = [];
        for (var index = 0; index < 3000; index++)
        {
            var kind = (byte)(random.Next(300) == 0 ? 1 : random.GetItems([0, 2, 3], 1)[0]);
            var key = (byte)random.Next(120);
            log.AddRange([kind, key]);
            if (kind == 0)
            {
                seen.Remove(key);
            }
            else if (kind == 1)
            {
                seen.Clear();
            }
            else
            {
                // The hash, two counts and the map's own value take 7 bytes, and an entry here takes 3.
                var isSmall = 7 + (3 * seen.Count) <= RecordStartState.MaxBytes;
                expected.Add(isSmall ? string.Join(' ', seen) : null);
            }

            seen[key + 1] = kind;
        }

        var loaded = new Loaded(Layout, [.. log], new ReadOptions { ForcesInterpreter = forcesInterpreter });

        var rows = CopyRows.Read(loaded.Plan.Tables.Single(table => table.Name == "records"), loaded.Input.Rows);
        Assert.Equal(expected, rows.Select(row => row["_state"] is string state ? EntriesOf(state) : null));
        Assert.Contains(null, expected);
    }

    private static string EntriesOf(string hex)
    {
        var entries = SnapshotFormat.Read(Loaded.Hex(hex)).Variables[0].Entries;
        return string.Join(' ', entries.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Word)));
    }
}
