using System.Runtime.CompilerServices;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>Finds a number's case in a switch with many, without trying each in turn.</summary>
internal static class CaseIndex
{
    private const int MaxTriedCases = 16;

    private static readonly ConditionalWeakTable<SwitchReading, Dictionary<Int128, Reading>?> Indexes = [];

    /// <param name="chosen">Null if no case matches.</param>
    /// <returns>False if the cases have to be tried.</returns>
    public static bool TryChoose(SwitchReading choice, Value? on, out Reading? chosen)
    {
        chosen = null;
        if (choice.Cases.Count <= MaxTriedCases || NumberOf(on) is not { } number)
        {
            return false;
        }

        if (Indexes.GetValue(choice, Build) is not { } index)
        {
            return false;
        }

        if (!index.TryGetValue(number, out chosen) && choice.Cases is [.., { Case: null } fallback])
        {
            chosen = fallback.Reading;
        }

        return true;
    }

    private static Int128? NumberOf(Value? value) =>
        value switch
        {
            IntegerValue integer => integer.Number,
            EnumValue labelled => labelled.Number,
            _ => null,
        };

    /// <returns>Null unless every case is a constant.</returns>
    private static Dictionary<Int128, Reading>? Build(SwitchReading choice)
    {
        var index = new Dictionary<Int128, Reading>();
        foreach (var option in choice.Cases.Where(option => option.Case is not null))
        {
            if (StaticSizes.Constant(option.Case) is not { } number)
            {
                return null;
            }

            index.TryAdd(number, option.Reading);
        }

        return index;
    }
}
