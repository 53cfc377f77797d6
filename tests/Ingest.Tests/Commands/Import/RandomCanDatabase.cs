using System.Text;

namespace Ingest.Tests.Commands.Import;

/// <summary>A DBC file whose signals lie anywhere in their frames, and overlap freely.</summary>
internal sealed class RandomCanDatabase
{
    public const int MessageCount = 30;

    private static readonly int[] FrameBytes = [1, 3, 8, 8, 8, 12, 64];
    private static readonly string[] Factors = ["1", "1", "-3", "0.1", "0.00390625", "1E-007", "2.5e2"];
    private static readonly string[] Offsets = ["0", "0", "-40", "0.5", "1e3"];

    private readonly Random _random;
    private readonly StringBuilder _messages = new("VERSION \"\"\n\nNS_ :\n\nBS_:\n\nBU_: E\n");
    private readonly StringBuilder _remarks = new();

    public RandomCanDatabase(int seed)
    {
        _random = new Random(seed);
        for (var number = 0; number < MessageCount; number++)
        {
            AddMessage(number);
        }
    }

    public string Text => $"{_messages}\n{_remarks}";

    private void AddMessage(int number)
    {
        // Each number is both a standard and an extended id.
        var id = (uint)(1 + (number / 2)) | (number % 2 == 0 ? 0 : 0x8000_0000);
        var bytes = Pick(FrameBytes);
        _messages.Append($"\nBO_ {id} m{number}: {bytes} E\n");
        var isMultiplexed = number % 3 > 0;
        if (isMultiplexed)
        {
            _messages.Append(" SG_ top M : 0|2@1+ (1,0) [0|0] \"\" E\n");
        }

        var isNested = number % 3 == 2;
        if (isNested)
        {
            _messages.Append(" SG_ inner m1M : 7|3@0+ (1,0) [0|0] \"\" E\n");
            _remarks.Append($"SG_MUL_VAL_ {id} inner top 1-2;\n");
        }

        for (var index = 0; index < 12; index++)
        {
            var value = _random.Next(4);
            var isConditional = isMultiplexed && index >= 4;
            AddSignal(id, $"s{index}", isConditional ? $"m{value} " : "", 8 * bytes);
            if (isNested && isConditional)
            {
                var choice = index % 2 == 0 ? $"top {value}-{value}" : $"inner {value}-{value + 1}, 6-7";
                _remarks.Append($"SG_MUL_VAL_ {id} s{index} {choice};\n");
            }
        }
    }

    private void AddSignal(uint id, string name, string mark, int frameBits)
    {
        var length = Math.Min(frameBits, Pick([1, 2, 3, 32, 64, _random.Next(1, 65), _random.Next(1, 65)]));
        var place = _random.Next(frameBits - length + 1);

        // A big-endian signal starts at its highest bit, which is counted from the low end of its byte.
        var bits = _random.Next(2) == 0 ? $"{place}|{length}@1" : $"{place ^ 7}|{length}@0";
        var scaling = $"({Pick(Factors)},{Pick(Offsets)})";
        _messages.Append($" SG_ {name} {mark}: {bits}{Pick(["+", "-"])} {scaling} [0|0] \"\" E\n");
        if (length is 32 or 64 && _random.Next(2) == 0)
        {
            _remarks.Append($"SIG_VALTYPE_ {id} {name} : {length / 32};\n");
        }
        else if (length <= 3)
        {
            _remarks.Append($"VAL_ {id} {name} -1 \"Below: 0\" 0 \"Off\" 1 \"On, #1\" 3 \"Off\" ;\n");
        }
    }

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];
}
