using Ingest.Formats.Layouts;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;

namespace Ingest.Parsers.Tests.Compiling.Targets;

/// <summary>Both decoders can write to a target that is not rows.</summary>
public sealed class RecordTargetTests
{
    private const string LayoutText = """
        meta: {id: log, endian: be}
        seq:
          - {id: gain, type: u1}
          - {id: readings, type: reading, repeat: eos}
        types:
          reading:
            seq:
              - {id: level, type: s2}
              - {id: count, type: u1}
              - {id: samples, type: u1, repeat: expr, repeat-expr: count}
              - {id: extra, type: u1, if: count == 1}
            instances:
              scaled: {value: level * _root.gain}
              twice_extra: {value: extra * 2}
              per_sample: {value: level / count}
        """;

    /// <summary>A gain of 3, then records at offsets 1, 6 and 9 with the levels 100, -7 and 1000.</summary>
    private const string Hex = "03  0064 02 0a14  fff9 00  03e8 01 05 09";

    [Theory]
    [InlineData("level", 100 - 7 + 1000)]
    [InlineData("samples", 10 + 20 + 5)]
    [InlineData("extra", 9)]
    [InlineData("scaled", (100 - 7 + 1000) * 3)]
    [InlineData("twice_extra", 9 * 2)]
    public void Target_gets_the_same_values_from_either_decoder(string field, long sum)
    {
        var compiled = Read(field, forcesInterpreter: false);
        var interpreted = Read(field, forcesInterpreter: true);

        Assert.Equal((sum, 0), (compiled.Compiled, compiled.Interpreted));
        Assert.Equal((0, sum), (interpreted.Compiled, interpreted.Interpreted));
        Assert.Empty(compiled.Rejects);
        Assert.Empty(interpreted.Rejects);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Record_whose_wanted_field_fails_is_rejected_and_the_others_count_once(bool forcesInterpreter)
    {
        var output = Read("per_sample", forcesInterpreter);

        Assert.Equal((100 / 2) + (1000 / 1), output.Compiled + output.Interpreted);
        Assert.Equal(6, Assert.Single(output.Rejects).Key.Offset);
    }

    private static SumTarget.Output Read(string field, bool forcesInterpreter)
    {
        var layout = LayoutLoader.Parse(LayoutText);
        var records = RecordStream.Find(layout);
        var recordType = ((UserReading)records.Field.Reading!).Type;
        var target = new SumTarget(recordType.Find(field)!);
        var plan = new ReadPlan(layout, records, new ReadOptions { ForcesInterpreter = forcesInterpreter }, target);

        var input = new MemoryInput(Convert.FromHexString(Hex.Replace(" ", "")));
        var reader = new InputReaders(plan).Open(input, isComplete: true);
        var decoder = new BatchDecoder(plan);
        var output = target.CreateOutput();
        foreach (var batch in reader.ReadBatches(targetBytes: 1024))
        {
            decoder.Decode(batch, sourceId: 1, output);
        }

        return (SumTarget.Output)output;
    }
}
