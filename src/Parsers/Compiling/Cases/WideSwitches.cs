using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>
/// The switches of a layout whose cases are compiled as they come. A switch counts with the switches inside its cases,
/// so twenty classes of thirty messages each make the switch on the class a wide one.
/// </summary>
internal sealed class WideSwitches
{
    private readonly Dictionary<SwitchReading, WideSwitch> _byReading = new(ReferenceEqualityComparer.Instance);
    private readonly List<WideSwitch> _all = [];

    public IReadOnlyList<WideSwitch> All => _all;

    /// <returns>Null if the layout has none.</returns>
    public static WideSwitches? Find(Layout layout, int maxInlinedCases)
    {
        var switches = ListSwitches(layout, out var caseCount);
        if (caseCount <= maxInlinedCases)
        {
            return null;
        }

        var found = new WideSwitches();
        foreach (var reading in switches.Where(reading => HasMoreArms(reading, maxInlinedCases)))
        {
            found.TryAdd(reading);
        }

        return found._all.Count > 0 ? found : null;
    }

    /// <summary>Takes one switch as wide, whatever its count of cases. Null if it cannot be.</summary>
    public static WideSwitches? Only(SwitchReading reading)
    {
        var found = new WideSwitches();
        found.TryAdd(reading);
        return found._all.Count > 0 ? found : null;
    }

    public WideSwitch? Of(SwitchReading reading) => _byReading.GetValueOrDefault(reading);

    /// <summary>Every start of every layout comes here, so it uses no query that would have to be compiled.</summary>
    private static List<SwitchReading> ListSwitches(Layout layout, out int caseCount)
    {
        var switches = new List<SwitchReading>();
        caseCount = 0;
        foreach (var type in layout.Types)
        {
            foreach (var field in type.Fields)
            {
                if (field.Reading is SwitchReading reading)
                {
                    switches.Add(reading);
                    caseCount += reading.Cases.Count;
                }
            }
        }

        return switches;
    }

    private static bool HasMoreArms(SwitchReading outermost, int limit)
    {
        var seen = new HashSet<UserType>();
        var pending = new Stack<Reading?>([outermost]);
        var armCount = 0;
        while (armCount <= limit && pending.TryPop(out var reading))
        {
            if (reading is SwitchReading)
            {
                armCount += reading.Alternatives().DistinctBy(CaseKeys.ArmKey).Count();
            }

            foreach (var user in reading.Alternatives().OfType<UserReading>().Where(user => seen.Add(user.Type)))
            {
                user.Type.Fields.ForEach(field => pending.Push(field.Reading));
            }
        }

        return armCount > limit;
    }

    private void TryAdd(SwitchReading reading)
    {
        if (WideSwitch.Create(_all.Count, reading) is { } wide && _byReading.TryAdd(reading, wide))
        {
            _all.Add(wide);
        }
    }
}
