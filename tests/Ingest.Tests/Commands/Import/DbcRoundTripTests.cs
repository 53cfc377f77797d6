using System.Globalization;
using System.Text.Json;

namespace Ingest.Tests.Commands.Import;

public sealed class DbcRoundTripTests
{
    private const int FramesOfEachMessage = 12;

    private const string Frames = """
        meta: {id: log, endian: le, imports: [car]}
        seq: [{id: frames, type: frame, repeat: eos}]
        types:
          frame:
            seq:
              - {id: can_id, type: u4}
              - {id: extended, type: u1}
              - {id: len_body, type: u1}
              - {id: body, size: len_body, type: 'car(can_id, extended == 1)'}
        """;

    /// <summary>Writes frames of random bytes, and prints what canmatrix makes of each.</summary>
    private const string Canmatrix = """
        import json, random, struct, sys
        import canmatrix.formats

        random.seed(1)
        tables = {}
        with open('frames.bin', 'wb') as log:
            for message in canmatrix.formats.loadp_flat('car.dbc').frames:
                for _ in range(int(sys.argv[1])):
                    data = random.randbytes(message.size)
                    id = message.arbitration_id
                    log.write(struct.pack('<IBB', id.id, id.extended, len(data)) + data)
                    decoded = message.decode(data)
                    row = {}
                    for signal in message.signals:
                        found = decoded.get(signal.name)
                        row[signal.name] = found and ('~' if signal.is_float else '') + str(found.phys_value)
                        if signal.values:
                            row[signal.name + '_label'] = found and signal.values.get(found.raw_value)
                    tables.setdefault(message.name, []).append(row)
        print(json.dumps(tables))
        """;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Random_signals_load_to_the_values_that_canmatrix_decodes(int seed)
    {
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write("car.dbc", new RandomCanDatabase(seed).Text);
        var printed = await bench.RunAsync($"/usr/bin/python3 - {FramesOfEachMessage}", Canmatrix);
        var tables = JsonSerializer.Deserialize<Dictionary<string, List<Dictionary<string, string?>>>>(printed)!;

        bench.Folder.Write("car.ksy", await bench.ImportAsync("dbc car.dbc"));
        await bench.LoadAsync(Frames, "frames.bin");

        Assert.Equal(RandomCanDatabase.MessageCount, tables.Count);
        foreach (var (table, expected) in tables)
        {
            var columns = expected[0].Keys.ToList();
            var cells = string.Join(", ", columns.Select(column => $"\"{column}\"::text"));
            var rows = await bench.RowsAsync($"SELECT {cells} FROM {table} ORDER BY _offset");
            Assert.Equal(FramesOfEachMessage, rows.Count);
            foreach (var (wanted, row) in expected.Zip(rows))
            {
                foreach (var (column, found) in columns.Zip(row.Split('|')))
                {
                    var value = wanted[column] ?? "";
                    Assert.True(AreAlike(value, found), $"{table}.{column} is '{found}', not '{value}'.");
                }
            }
        }
    }

    /// <summary>Only a float, which the script marks with '~', may differ, and only past a single's digits.</summary>
    private static bool AreAlike(string expected, string found)
    {
        if (expected is ['~', .. var digits])
        {
            var wanted = double.Parse(digits);
            var number = double.Parse(found);
            return wanted.Equals(number) || Math.Abs(wanted - number) <= 1e-7 * Math.Abs(wanted);
        }

        return decimal.TryParse(expected, NumberStyles.Float, provider: null, out var exact)
            ? exact == decimal.Parse(found)
            : expected == found;
    }
}
