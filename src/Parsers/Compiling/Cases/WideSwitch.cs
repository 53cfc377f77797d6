using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>One way that a wide switch can go. Cases that read alike share an arm.</summary>
/// <param name="reading">Null for the values that a switch with no default does not list.</param>
internal sealed class Arm(WideSwitch owner, int index, Reading? reading)
{
    public WideSwitch Switch { get; } = owner;

    public int Index { get; } = index;

    public Reading? Reading { get; } = reading;
}

/// <summary>A switch with so many cases that each is compiled only when a record first has it.</summary>
internal sealed class WideSwitch
{
    private readonly List<Arm> _arms = [];
    private readonly Dictionary<object, Arm> _armsByReading = [];
    private readonly long _unlistedKey = long.MinValue;

    private WideSwitch(int id, SwitchReading reading, List<long> keys)
    {
        Id = id;
        var armIndexes = new Dictionary<long, int>();
        foreach (var (option, key) in reading.Cases.Zip(keys))
        {
            // Of two cases with one value, the first counts.
            if (!armIndexes.ContainsKey(key))
            {
                armIndexes[key] = ArmFor(option.Reading).Index;
            }
        }

        var otherwise = reading.Cases is [.., { Case: null } fallback]
            ? ArmFor(fallback.Reading)
            : AddArm(reading: null);
        ArmIndexes = new KeyTable(armIndexes, otherwise.Index);
        while (armIndexes.ContainsKey(_unlistedKey))
        {
            _unlistedKey++;
        }
    }

    /// <summary>Its place among the layout's wide switches.</summary>
    public int Id { get; }

    public IReadOnlyList<Arm> Arms => _arms;

    /// <summary>From a key to its arm's index.</summary>
    public KeyTable ArmIndexes { get; }

    /// <summary>Gives the keys, if the cases are long text or bytes.</summary>
    public LabelList? Labels { get; private init; }

    /// <summary>The lengths of the arms that can be stepped over, once a method has wanted them.</summary>
    public KeyTable? StepBytes { get; set; }

    /// <returns>Null unless every case is a literal.</returns>
    public static WideSwitch? Create(int id, SwitchReading reading)
    {
        var kind = reading.On.Type.Kind;
        List<Expr> labels = [.. reading.Cases.Select(option => option.Case).OfType<Expr>()];
        if (labels.Count == 0)
        {
            return null;
        }

        List<long> keys = [.. labels.Select(label => CaseKeys.KeyOf(label, kind)).OfType<long>()];
        if (keys.Count == labels.Count)
        {
            return new WideSwitch(id, reading, keys);
        }

        List<byte[]> texts = [.. labels.Select(CaseKeys.BytesOf).OfType<byte[]>()];
        if (kind is not (TypeKind.Text or TypeKind.Bytes) || texts.Count < labels.Count)
        {
            return null;
        }

        var list = new LabelList(texts);
        return new WideSwitch(id, reading, texts.ConvertAll(text => list.KeyOf(text))) { Labels = list };
    }

    /// <summary>For compiled code, where the value may not fit a long. Every case's does.</summary>
    public static long KeyOfLarge(WideSwitch wide, Int128 number) =>
        number >= long.MinValue && number <= long.MaxValue ? (long)number : wide._unlistedKey;

    private Arm ArmFor(Reading reading)
    {
        var key = CaseKeys.ArmKey(reading);
        if (!_armsByReading.TryGetValue(key, out var arm))
        {
            arm = AddArm(reading);
            _armsByReading[key] = arm;
        }

        return arm;
    }

    private Arm AddArm(Reading? reading)
    {
        var arm = new Arm(this, _arms.Count, reading);
        _arms.Add(arm);
        return arm;
    }
}
